//! Parsing many sentences, on several threads.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::limits::STACK_BYTES;
use crate::parser::{Parser, Sentence};

/// A sentence to parse. Looking its words up is a share of the work too.
pub enum Input {
    Text(String),
    Read(Sentence),
}

impl Input {
    pub fn text(&self) -> &str {
        match self {
            Input::Text(text) => text.trim(),
            Input::Read(sentence) => &sentence.text,
        }
    }
}

/// Does `work` on each sentence, on `jobs` threads, and hands the results to `deliver` in their order.
pub fn parse_all<T: Send, E>(
    parser: &Parser,
    sentences: &[Input],
    jobs: usize,
    work: impl Fn(&mut Parser) -> T + Sync,
    mut deliver: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let next = AtomicUsize::new(0);
    let results = || {
        let mut parser = parser.fresh_copy();
        let next = &next;
        let work = &work;
        std::iter::from_fn(move || {
            let place = next.fetch_add(1, Ordering::Relaxed);
            parser.parse(match sentences.get(place)? {
                Input::Text(text) => parser.tables.read(text),
                Input::Read(sentence) => sentence.clone(),
            });
            Some((place, work(&mut parser)))
        })
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::channel();
        // This thread is one of the workers, and between its own sentences it delivers those that are done.
        for _ in 1..jobs.min(sentences.len()) {
            let sender = sender.clone();
            let help = move || results().try_for_each(|result| sender.send(result).ok());
            // With fewer threads than asked for, the work still gets done.
            _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help);
        }
        drop(sender);
        let mut waiting = BTreeMap::new();
        let mut due = 0;
        for result in results().chain(&receiver) {
            waiting.extend([result].into_iter().chain(receiver.try_iter()));
            while let Some(result) = waiting.remove(&due) {
                deliver(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}
