//! Kasper's two experiments, on generated systemic networks: growth with the grammar, and the two encodings.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use patr_workbench::workloads::{Encoding, Engine, Network};

use crate::clock::seconds;
use crate::plot::{Panel, Series};
use crate::support::{self, duration, heading, row};

const SIZES: [usize; 3] = [98, 440, 4400];
const ENCODINGS: [(Encoding, &str); 2] =
    [(Encoding::Conditionals, "conditionals"), (Encoding::Disjunctions, "disjunction and negation")];
const CLAUSES: u64 = 3;
/// The sizes and encodings take turns, so that a busy spell hits them all alike.
const ROUNDS: usize = 15;

/// Small networks differ much from each other, so more of them are tried.
fn seeds(systems: usize) -> std::ops::Range<u64> {
    0..(1000 / systems).max(1) as u64
}

fn file(folder: &Path, clause: &str, systems: usize, encoding: Encoding, seed: u64) -> PathBuf {
    folder.join(format!("{clause}-{encoding:?}-{systems}-{seed}.patr").to_lowercase())
}

/// By size and encoding, the mean of the least times that its samples take.
fn mean_seconds<S>(
    mut sample: impl FnMut(usize, Encoding, u64) -> io::Result<S>,
    mut run: impl FnMut(&mut S) -> io::Result<f64>,
) -> io::Result<[[f64; 2]; 3]> {
    let mut samples = Vec::new();
    for (row, systems) in SIZES.into_iter().enumerate() {
        for (column, (encoding, _)) in ENCODINGS.into_iter().enumerate() {
            for seed in seeds(systems) {
                samples.push((row, column, sample(systems, encoding, seed)?, f64::INFINITY));
            }
        }
    }
    for _ in 0..ROUNDS {
        for (.., sample, least) in &mut samples {
            *least = least.min(run(sample)?);
        }
    }
    let mut means = [[0.0; 2]; 3];
    samples.into_iter().for_each(|(row, column, _, least)| means[row][column] += least / seeds(SIZES[row]).end as f64);
    Ok(means)
}

fn print_table(title: &str, times: [[f64; 2]; 3]) {
    heading(title, &["systems", "growth", ENCODINGS[0].1, "growth", ENCODINGS[1].1, "growth", "ratio"]);
    let mut previous = None;
    for (systems, [first, second]) in SIZES.into_iter().zip(times) {
        let now = [systems as f64, first, second];
        let growth =
            |place: usize| previous.map_or(String::new(), |was: [f64; 3]| format!("{:.1}×", now[place] / was[place]));
        let ratio = format!("{:.2}", first / second);
        row(&[systems.to_string(), growth(0), duration(first), growth(1), duration(second), growth(2), ratio]);
        previous = Some(now);
    }
}

/// The grammar grows and the clause stays the same, as in the paper.
pub fn same_clause(folder: &Path) -> io::Result<()> {
    let sample = |systems, encoding, seed| {
        // A larger network begins with the systems of a smaller one of the same seed.
        let (entries, clause) = Network::new(SIZES[0], seed).clause(0);
        let path = file(folder, "same", systems, encoding, seed);
        std::fs::write(&path, Network::new(systems, seed).grammar(encoding) + &entries)?;
        let mut parse = Command::new(env!("CARGO_BIN_EXE_patr"));
        parse.args(["parse", "--count", &clause, "-g"]).arg(path).stdout(Stdio::null());
        assert!(parse.status()?.success(), "the clause has a parse");
        Ok(parse)
    };
    let times = mean_seconds(sample, |parse| Ok(support::run(parse)?.seconds))?;
    print_table("A whole run of `patr parse` on the same clause", times);
    Ok(())
}

/// The words make choices all through the network, and so grow with it. Loading is left out.
pub fn growing_clause(folder: &Path) -> io::Result<Panel> {
    let sample = |systems, encoding, seed| {
        let network = Network::new(systems, seed);
        let (entries, clauses): (String, Vec<_>) = (0..CLAUSES).map(|seed| network.clause(seed)).unzip();
        let path = file(folder, "growing", systems, encoding, seed);
        std::fs::write(&path, network.grammar(encoding) + &entries)?;
        std::fs::write(path.with_extension("txt"), clauses.join("\n"))?;
        Ok((Engine::open(&path), clauses))
    };
    let times = mean_seconds(sample, |(engine, clauses)| {
        Ok(seconds(|| assert!(engine.parse(clauses).iter().all(|count| *count == 1u8.into()))) / CLAUSES as f64)
    })?;
    print_table("Parsing alone, with a clause that grows too", times);
    let mut series = ENCODINGS.map(|(_, name)| Series::named(name));
    for (systems, times) in SIZES.into_iter().zip(times) {
        series.iter_mut().zip(times).for_each(|(series, time)| series.points.push((systems as f64, time)));
    }
    Ok(Panel { title: "Parsing a clause with a systemic network", across: "systems", series })
}
