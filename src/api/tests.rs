use super::Grammar;

fn sample(name: &str) -> Grammar {
    Grammar::load(&[name]).unwrap()
}

#[test]
fn a_clash_is_an_answer_and_a_mistake_is_an_error() {
    let mut grammar = sample("sample/tour");
    let clause = grammar.unify("Grammar", "Subject").unwrap().unwrap();
    assert_eq!(clause.atom(&["Voice"]), Some("Active"));
    assert_eq!(clause.atom(&["Subj"]), None);
    assert!(grammar.unify("Modal", "<aux> = -").unwrap().is_none());
    let mistake = grammar.evaluate("Auxilary").err().unwrap().to_string();
    assert!(mistake.contains("did you mean `Auxiliary`"), "{mistake}");
    assert!(Grammar::load(&["sample/missing"]).is_err());
}

#[test]
fn a_description_reads_back_from_its_text() {
    let mut grammar = sample("sample/tour");
    let text = grammar.evaluate("<a> = <b> <c> = {x y}").unwrap().unwrap().to_string();
    let narrowed = grammar.unify(&text, "<a> = z <c> = ~x").unwrap().unwrap();
    assert_eq!([narrowed.atom(&["b"]), narrowed.atom(&["c"])], [Some("z"), Some("y")]);
}

#[test]
fn there_are_as_many_trees_as_the_count_says() {
    let mut grammar = sample(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/starter/grammar.patr"));
    let mut parses = grammar.parse("I see a cat in the garden").unwrap();
    assert_eq!(parses.count(), Some(2));
    let [first, second, third] = [0, 1, 2].map(|index| parses.tree(index).unwrap());
    assert_eq!(first.as_ref().unwrap().values().atom(&["cat"]), Some("S"));
    assert_ne!(first.unwrap().to_string(), second.unwrap().to_string());
    assert!(third.is_none());
    assert_eq!(grammar.parse("I see a unicorn").unwrap().count(), Some(0));
    assert!(grammar.parse(&"cat ".repeat(1_001)).is_err());
}

#[test]
fn deep_nesting_does_not_depend_on_the_stack_of_the_caller() {
    let deep = format!("{}x{}", "[a: ".repeat(200), "]".repeat(200));
    let work = move || sample("sample/tour").evaluate(&deep).unwrap().unwrap().atom(&["a"; 200]).map(str::to_owned);
    let atom = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
    assert_eq!(atom.as_deref(), Some("x"));
}
