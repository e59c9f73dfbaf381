//! The core operations, timed by criterion: `cargo bench --bench operations`.

use criterion::{Criterion, criterion_group, criterion_main};
use patr_workbench::workloads::{self, Encoding, Engine, Network};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn structures(criterion: &mut Criterion) {
    let mut engine = Engine::of_text(&workloads::lexicon(100, 100));
    let features = |numbers: std::ops::Range<usize>, atom: &str| -> String {
        numbers.map(|number| format!("<g{} f{number}> = {atom} ", number % 4)).collect()
    };
    let left = engine.describe(&(features(0..30, "a") + "<g0 agr> = <g1 agr>"));
    let [overlapping, clashing] = ["a", "b"].map(|atom| engine.describe(&features(29..59, atom)));
    let both = engine.unify(&left, &overlapping).expect("they agree on their one common feature");
    criterion.bench_function("unify 30 features with 30", |bench| bench.iter(|| engine.unify(&left, &overlapping)));
    criterion.bench_function("fail to unify them", |bench| bench.iter(|| engine.unify(&left, &clashing)));
    criterion.bench_function("subsume", |bench| bench.iter(|| left.subsumes(&both)));
    criterion.bench_function("compile an exception", |bench| bench.iter(|| engine.describe("T99 !<head aux> = yes")));
}

fn descriptions(criterion: &mut Criterion) {
    let mut engine = Engine::of_text("");
    let one_choice = engine.describe("<f7> = a");
    let independent = engine.describe(&workloads::independent_disjunctions(200));
    let clauses = engine.describe(&workloads::three_sat(30, 130, 0));
    criterion.bench_function("200 disjunctions", |bench| bench.iter(|| engine.unify(&independent, &one_choice)));
    criterion.bench_function("3-SAT", |bench| bench.iter(|| engine.unify(&clauses, &one_choice)));
}

fn parsing(criterion: &mut Criterion) {
    let (mut engine, sentence) =
        (Engine::of_text(workloads::attachment_grammar()), [workloads::attachment_sentence(20)]);
    criterion.bench_function("parse 20 attachments", |bench| bench.iter(|| engine.parse(&sentence)));
    let network = Network::new(98, 0);
    let (entries, clause) = network.clause(0);
    let (mut engine, clause) = (Engine::of_text(&(network.grammar(Encoding::Conditionals) + &entries)), [clause]);
    criterion.bench_function("parse with 98 systems", |bench| bench.iter(|| engine.parse(&clause)));
}

fn loading(criterion: &mut Criterion) {
    let lexicon = workloads::lexicon(1000, 50);
    criterion.bench_function("load 1,000 entries", |bench| bench.iter(|| Engine::of_text(&lexicon)));
}

criterion_group!(benches, structures, descriptions, parsing, loading);
criterion_main!(benches);
