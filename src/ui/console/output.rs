//! Printing: results to standard output, messages to standard error, colour only on a terminal.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use ratatui::backend::IntoCrossterm;

use super::Palette;
use super::style::wants_no_colour;
use crate::files::{Settings, Theme};
use crate::render::{Block, message, to_ascii};
use crate::syntax::Diagnostic;
use crate::workspace::{Effect, Reply, commands};

pub struct Output {
    results: BufWriter<Stdout>,
    colours_results: bool,
    colours_messages: bool,
    pub ascii: bool,
}

impl Output {
    pub fn new(settings: &Settings) -> Output {
        let is_wanted = !wants_no_colour() && settings.theme != Theme::Plain;
        Output {
            results: BufWriter::new(io::stdout()),
            colours_results: is_wanted && io::stdout().is_terminal(),
            colours_messages: is_wanted && io::stderr().is_terminal(),
            ascii: settings.ascii,
        }
    }

    pub fn block(&mut self, block: &Block) -> io::Result<()> {
        write_block(&mut self.results, block, self.colours_results, self.ascii)
    }

    /// Text that is safe for a terminal already, such as JSON.
    pub fn raw(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.results, "{text}")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.results.flush()
    }

    pub fn remark(&mut self, block: &Block) -> io::Result<()> {
        self.flush()?;
        let mut messages = BufWriter::new(io::stderr().lock());
        write_block(&mut messages, block, self.colours_messages, self.ascii)?;
        messages.flush()
    }

    pub fn messages<'m>(&mut self, diagnostics: impl IntoIterator<Item = &'m Diagnostic>) -> io::Result<()> {
        let mut all = Block::default();
        for diagnostic in diagnostics {
            all.add_apart(message(diagnostic));
        }
        if all.lines.is_empty() { Ok(()) } else { self.remark(&all) }
    }

    pub fn reply(&mut self, reply: &Reply) -> io::Result<()> {
        self.block(&reply.text)?;
        if let Some(view) = &reply.view {
            self.block(&view.transcript())?;
        }
        if reply.effect == Some(Effect::Help) {
            self.block(&commands::overview())?;
        }
        self.messages(&reply.messages)?;
        self.flush()
    }
}

fn write_block(writer: &mut impl Write, block: &Block, has_colour: bool, ascii: bool) -> io::Result<()> {
    for line in &block.lines {
        let shown = line
            .spans
            .iter()
            .rposition(|span| !span.text().trim_end_matches(' ').is_empty())
            .map_or(0, |last| last + 1);
        for (place, span) in line.spans[..shown].iter().enumerate() {
            let text = if place + 1 == shown { span.text().trim_end_matches(' ') } else { span.text() };
            let text = if ascii {
                text.chars().map(to_ascii).collect::<String>().into()
            } else {
                std::borrow::Cow::from(text)
            };
            match has_colour {
                true => write!(writer, "{}", Palette(Theme::Terminal).style(span.tone).into_crossterm().apply(text))?,
                false => writer.write_all(text.as_bytes())?,
            }
        }
        writer.write_all(b"\n")?;
    }
    Ok(())
}
