//! Parses a sentence with the library: `cargo run --example parse [GRAMMAR SENTENCE]`.

use std::process::ExitCode;

use patr_workbench::{Error, Grammar};

const MOST_TREES: u128 = 5;

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().unwrap_or_else(|| "sample/english".to_owned());
    let sentence = arguments.next().unwrap_or_else(|| "The cat sleeps.".to_owned());
    match print_parses(&file, &sentence) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn print_parses(file: &str, sentence: &str) -> Result<(), Error> {
    let mut parses = Grammar::load(&[file])?.parse(sentence)?;
    match parses.count() {
        Some(count) => println!("parses: {count}"),
        None => println!("parses: more than {}", u128::MAX),
    }
    for index in 0..MOST_TREES {
        let Some(tree) = parses.tree(index)? else { break };
        println!("\n{tree}\n{}", tree.values());
    }
    Ok(())
}
