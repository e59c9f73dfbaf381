//! Systemic networks of any size, in the two encodings that Kasper 1988 compares.
//!
//! Systems come in *regions*, as mood and transitivity are. Each region has grammatical functions of its own, which
//! its choices give features to and sometimes conflate. Most entry conditions are one earlier choice in the region.
//! The others are the conjunction or the disjunction of such a choice and one from anywhere earlier.

use fastrand::Rng;

const SYSTEMS_IN_A_REGION: usize = 14;
const FUNCTIONS_IN_A_REGION: usize = 4;
const FEATURES: usize = 4;
const WORDS_IN_A_CLAUSE: usize = 4;

#[derive(Clone, Copy, Debug)]
pub enum Encoding {
    Conditionals,
    /// Either the entry condition holds and a choice is made, or it is false and the system has no value.
    Disjunctions,
}

/// A system and one of its choices, by number.
type Choice = (usize, usize);

enum Entry {
    Clause,
    One(Choice),
    Both(Choice, Choice),
    Either(Choice, Choice),
}

struct System {
    entry: Entry,
    realizations: Vec<String>,
}

pub struct Network(Vec<System>);

fn equation((system, choice): Choice) -> String {
    format!("<s{system}> = c{choice}")
}

impl Entry {
    fn text(&self) -> String {
        match *self {
            Entry::Clause => "<rank> = clause".to_owned(),
            Entry::One(only) => equation(only),
            Entry::Both(first, second) => format!("({} {})", equation(first), equation(second)),
            Entry::Either(first, second) => format!("{{ {} / {} }}", equation(first), equation(second)),
        }
    }

    fn is_met(&self, made: &[Option<usize>]) -> bool {
        let is_made = |(system, choice): Choice| made[system] == Some(choice);
        match *self {
            Entry::Clause => true,
            Entry::One(only) => is_made(only),
            Entry::Both(first, second) => is_made(first) && is_made(second),
            Entry::Either(first, second) => is_made(first) || is_made(second),
        }
    }
}

/// A feature always has the same value, so that every selection can be realized.
fn realization(region: usize, random: &mut Rng) -> String {
    let functions = random.choose_multiple(0..FUNCTIONS_IN_A_REGION, 2);
    let [function, other] = [0, 1].map(|place| format!("r{region}f{}", functions[place]));
    match (random.u8(0..10), random.usize(0..FEATURES)) {
        (0, _) => format!(" <{function}> = <{other}>"),
        (1..6, feature) => format!(" <{function} g{feature}> = v{feature}"),
        _ => String::new(),
    }
}

impl Network {
    pub fn new(size: usize, seed: u64) -> Network {
        let mut random = Rng::with_seed(seed);
        let mut systems = Vec::<System>::new();
        for number in 0..size {
            let region = number / SYSTEMS_IN_A_REGION;
            let first = region * SYSTEMS_IN_A_REGION;
            let kind = random.u8(0..20);
            let mut earlier = |from| {
                let system = random.usize(from..number);
                (system, random.usize(0..systems[system].realizations.len()))
            };
            let entry = match kind {
                _ if number == first => Entry::Clause,
                0..3 => Entry::Both(earlier(first), earlier(0)),
                3..6 => Entry::Either(earlier(first), earlier(0)),
                _ => Entry::One(earlier(first)),
            };
            let choices = if random.u8(0..4) == 0 { 3 } else { 2 };
            let realizations = (0..choices).map(|_| realization(region, &mut random)).collect();
            systems.push(System { entry, realizations });
        }
        Network(systems)
    }

    /// The template `Network`, and a rule that unifies it with what each word of a clause has `chosen`.
    pub fn grammar(&self, encoding: Encoding) -> String {
        let mut text = "Let Network be <rank> = clause\n".to_owned();
        for (number, System { entry, realizations }) in self.0.iter().enumerate() {
            let choices = |name: &dyn Fn(usize) -> String| {
                let choices = realizations.iter().enumerate().map(|(choice, terms)| name(choice) + terms);
                choices.collect::<Vec<_>>().join(" / ")
            };
            let entry = entry.text();
            text += &match encoding {
                Encoding::Conditionals => {
                    format!("system s{number} when {entry} {{ {} }}\n", choices(&|choice| format!("c{choice}")))
                }
                Encoding::Disjunctions => {
                    let choices = choices(&|choice| equation((number, choice)));
                    format!("{{ {entry} {{ {choices} }} / not {entry} <s{number}> = NONE }}\n")
                }
            };
        }
        let daughters: String = (1..=WORDS_IN_A_CLAUSE).map(|word| format!(" W_{word}")).collect();
        let links: String = (1..=WORDS_IN_A_CLAUSE).map(|word| format!(" <S chosen> = <W_{word} chosen>")).collect();
        text + &format!(".\nRule S ->{daughters}: <S chosen> = [Network]{links}.\n")
    }

    /// One path through the network, shared out among the words of a clause. A fifth of its choices are left unsaid.
    pub fn selection(&self, seed: u64) -> [Vec<String>; WORDS_IN_A_CLAUSE] {
        let mut random = Rng::with_seed(seed);
        let mut made = Vec::new();
        let mut words = [const { Vec::new() }; WORDS_IN_A_CLAUSE];
        for (number, system) in self.0.iter().enumerate() {
            made.push(system.entry.is_met(&made).then(|| random.usize(0..system.realizations.len())));
            // One draw in five names no word.
            let word = words.get_mut(random.usize(0..=WORDS_IN_A_CLAUSE));
            if let (Some(choice), Some(word)) = (made[number], word) {
                word.push(equation((number, choice)));
            }
        }
        words
    }

    /// The entries for a clause of its own words, and the clause.
    pub fn clause(&self, seed: u64) -> (String, String) {
        let forms: Vec<_> = (0..WORDS_IN_A_CLAUSE).map(|word| format!("w{seed}-{word}")).collect();
        let entry = |(form, choices): (&String, Vec<String>)| {
            format!("Word {form}: <cat> = W {}.\n", choices.join(" ").replace('<', "<chosen "))
        };
        (forms.iter().zip(self.selection(seed)).map(entry).collect(), forms.join(" "))
    }
}
