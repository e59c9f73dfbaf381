//! A grammar as PC-PATR's `.grm` and `.lex` files, written from what it compiles to, since PC-PATR has no
//! `!`, defaults or tags. Where it has no way to say something, helper categories stand in, or the construct is named.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::description::{Description, Indefinite, Phase, Unifier};
use crate::engine::structure::{Equation, Side, Structure, Symbol};
use crate::grammar::{Action, DefinitionId, Filler, Grammar, Meaning, Optionals, Pattern, Rule, Test};
use crate::limits::Limit;
use crate::syntax::{Diagnostic, Format, Kind, Role, Severity};

/// The most rules that one rule's options are multiplied out to.
const MOST_VARIANTS: usize = 4_096;
const KEYWORDS: [&str; 11] =
    ["rule", "let", "be", "parameter", "define", "constraint", "lexicon", "word", "end", "comment", "is"];

#[derive(Default)]
pub struct PcPatrFiles {
    pub grammar: String,
    pub lexicon: String,
    pub warnings: Vec<Diagnostic>,
}

struct Writer<'g> {
    grammar: &'g Grammar,
    unifier: &'g mut Unifier,
    files: PcPatrFiles,
    spellings: FxHashMap<Symbol, String>,
    taken: FxHashSet<String>,
    /// The words that stand in rules, for which categories have been made.
    terminals: FxHashSet<Symbol>,
    helpers: usize,
}

pub fn to_pc_patr(grammar: &Grammar, unifier: &mut Unifier) -> Result<PcPatrFiles, Vec<Diagnostic>> {
    let (files, spellings, taken, terminals) = Default::default();
    let mut writer = Writer { grammar, unifier, files, spellings, taken, terminals, helpers: 0 };
    let mut errors = Vec::from_iter(writer.preamble().err());
    let mut seen = FxHashSet::default();
    for id in grammar.of_kind(Kind::Rule).chain(grammar.of_kind(Kind::Word)) {
        writer.unifier.reset_budget();
        let (grammar_end, lexicon_end) = (writer.files.grammar.len(), writer.files.lexicon.len());
        let written = match &grammar[id].compiled.meaning {
            Meaning::Rule(rule) => writer.rule(rule),
            meaning => meaning.descriptions().iter().try_for_each(|entry| writer.word(id, entry)),
        };
        errors.extend(written.err().map(|construct| inexpressible(&construct).at(grammar.head_site(id).excerpt())));
        let PcPatrFiles { grammar: rules, lexicon, .. } = &mut writer.files;
        let text = [&rules[grammar_end..], &lexicon[lexicon_end..]].concat();
        if grammar.merges_duplicates() && !seen.insert((text, grammar[id].compiled.meaning.descriptions())) {
            rules.truncate(grammar_end);
            lexicon.truncate(lexicon_end);
        }
    }
    if errors.is_empty() { Ok(writer.files) } else { Err(errors) }
}

fn inexpressible(construct: &str) -> Diagnostic {
    let help = construct.contains("packed").then(|| {
        "with `Parameter Disjunction is expanded`, each alternative counts as a parse, as in PC-PATR".to_owned()
    });
    Diagnostic::error(format!("PC-PATR cannot express {construct}")).help(help)
}

fn definite(description: &Description) -> Result<&Structure, String> {
    let structure = &description.definite;
    match description.indefinite().first() {
        Some(Indefinite::Conditional(_)) => Err("a conditional or a system".into()),
        Some(part) if part.is_restriction() => Err("a negation or an `exists`".into()),
        Some(_) => Err("a packed disjunction".into()),
        None if structure.nodes().any(|node| structure.graph().get(node, Symbol::EXPRESSION).is_some()) => {
            Err("a logic value or a tuple with variables".into())
        }
        None => Ok(structure),
    }
}

impl Writer<'_> {
    /// A name that PC-PATR reads as one token and that no other symbol has. It allows `_` only before an index.
    fn spell(&mut self, symbol: Symbol) -> String {
        let taken = &mut self.taken;
        let spell = || {
            let plain: String = symbol
                .as_str()
                .chars()
                .map(|c| if c.is_alphanumeric() || "+-'*".contains(c) { c } else { '-' })
                .collect();
            let is_reserved =
                plain.is_empty() || plain == "X" || KEYWORDS.contains(&plain.to_ascii_lowercase().as_str());
            let is_free = |name: &String| {
                (name == symbol.as_str() || Symbol::existing(name).is_none()) && taken.insert(name.clone())
            };
            (usize::from(is_reserved)..)
                .map(|primes| plain.clone() + &"'".repeat(primes))
                .find(is_free)
                .unwrap_or_default()
        };
        self.spellings.entry(symbol).or_insert_with(spell).clone()
    }

    fn path(&mut self, labels: &[Symbol], head: &impl Fn(Symbol) -> Option<String>) -> String {
        let spelt = labels
            .iter()
            .enumerate()
            .map(|(place, &label)| head(label).filter(|_| place == 0).unwrap_or_else(|| self.spell(label)));
        format!("<{}>", spelt.collect::<Vec<_>>().join(" "))
    }

    /// `head` gives the name that a path's first label goes by, if it is a constituent.
    fn equation(&mut self, Equation { path, value }: &Equation, head: &impl Fn(Symbol) -> Option<String>) -> String {
        let value = match value {
            Side::Atom(atom) => self.spell(*atom),
            Side::Soft(atom) => format!("!{}", self.spell(*atom)),
            Side::Empty => self.path(path, head),
            Side::Path(other) => self.path(other, head),
        };
        format!("{} = {value}", self.path(path, head))
    }

    fn preamble(&mut self) -> Result<(), Diagnostic> {
        let grammar = self.grammar;
        let (start, condition) = grammar.goal().ok_or_else(|| Diagnostic::error("the grammar has no rules"))?;
        let (mut start, category) = (self.spell(start), self.spell(grammar.parameters.feature(Role::Category)));
        let mut rule = String::new();
        if !condition.is_empty() {
            let equations = definite(&condition)
                .map_err(|construct| inexpressible(&format!("{construct} in the start condition")))?
                .under(&[Symbol::SELF], &mut self.unifier.scratch)
                .equations();
            let inner = std::mem::replace(&mut start, self.spell(Symbol::new("Start*")));
            rule = format!("Rule {start} -> {inner}\n");
            equations
                .iter()
                .for_each(|equation| rule += &format!("    {}\n", self.equation(equation, &|_| Some(inner.clone()))));
        }
        // The entries give their forms as ordinary features, so PC-PATR's own must go by another name.
        let form = self.spell(Symbol::new("form*"));
        self.files.grammar = format!(
            "Parameter Start symbol is {start}\nParameter Category feature is {category}\nParameter Lexical feature is {form}\n\n{rule}"
        );
        if grammar.has_format(Format::is_nltk) && grammar.merges_duplicates() {
            let warning = Diagnostic::new(
                Severity::Warning,
                "where two different productions come out the same, NLTK counts one parse and PC-PATR two",
            );
            self.files.warnings.extend(crate::parser::has_duplicate_rules(grammar).then_some(warning));
        }
        Ok(())
    }

    fn word(&mut self, id: DefinitionId, entry: &Description) -> Result<(), String> {
        let (structure, label, form) =
            (definite(entry)?, self.grammar.parameters.feature(Role::Category), self.grammar[id].name().as_str());
        let category = self.spell(structure.atom_at(&[label]).ok_or("a word without a category")?);
        if form.is_empty() || form.contains(|c: char| c == ';' || c.is_control()) {
            return Err("a word that is empty, or has its comment character".into());
        }
        let equations = structure
            .equations()
            .into_iter()
            .filter(|equation| equation.path[..] != [label] || !matches!(equation.value, Side::Atom(_)));
        // In a lexicon PC-PATR hangs on a path that equals itself, and its `[]` is no atom. So only what holds an
        // empty value is mentioned.
        let line = |equation: Equation| match (&equation.value, equation.path.split_last()) {
            (Side::Empty, Some((_, []))) => None,
            (Side::Empty, Some((_, holder))) => Some(format!("{} = []", self.path(holder, &|_| None))),
            _ => Some(self.equation(&equation, &|_| None)),
        };
        let features: Vec<_> = equations.filter_map(line).collect();
        _ = writeln!(self.files.lexicon, "\\w {form}\n\\c {category}\n\\f {}\n", features.join("\n   "));
        Ok(())
    }

    fn rule(&mut self, rule: &Rule) -> Result<(), String> {
        let mut agenda = vec![(vec![0], 0)];
        for _ in 0..MOST_VARIANTS * rule.positions.len() {
            let Some((positions, present)) = agenda.pop() else { return Ok(()) };
            let here = &rule.positions[positions[positions.len() - 1]];
            agenda.extend(here.next.iter().rev().map(|&next| {
                ([&positions[..], &[next as usize]].concat(), present | rule.slot_at(next as usize).optional)
            }));
            if here.is_final {
                for structure in self.variants(rule, present)? {
                    self.variant(rule, &positions, present, &structure)?;
                }
            }
        }
        Err(format!("a rule of more than {MOST_VARIANTS} variants without multiplying them out"))
    }

    /// What the rule's equations come to when just these optional constituents are there.
    fn variants(&mut self, rule: &Rule, present: Optionals) -> Result<Vec<Structure>, String> {
        let mut variants = vec![Description::default()];
        for part in rule.parts.iter().filter(|part| part.mentioned() & present == part.present) {
            let pairs = variants
                .iter()
                .flat_map(|so_far| part.alternatives.iter().map(move |alternative| [so_far, alternative]));
            let unified: Result<Vec<_>, _> = pairs.map(|pair| self.unifier.unify_all(pair, Phase::Exact)).collect();
            variants = unified.map_err(|stop| format!("this rule: {stop}"))?.into_iter().flatten().collect();
            self.unifier.limits.check(Limit::Readings, variants.len()).map_err(|stop| format!("this rule: {stop}"))?;
        }
        variants.iter().map(|variant| definite(variant).cloned()).collect()
    }

    fn variant(
        &mut self,
        rule: &Rule,
        positions: &[usize],
        present: Optionals,
        structure: &Structure,
    ) -> Result<(), String> {
        let (category_label, mut names) = (self.grammar.parameters.feature(Role::Category), Vec::new());
        for (place, &position) in positions.iter().enumerate() {
            let category = match rule.slot_at(position).filler {
                Filler::Category(category) => self.spell(category),
                Filler::Word(word) => self.terminal(word)?,
                Filler::Any if place == 0 && positions.len() == 1 && self.grammar.has_wildcards() => {
                    return Err("an empty phrase that can stand for any category".into());
                }
                Filler::Any => "X".to_owned(),
            };
            names.push((rule.slot_at(position).label, format!("{category}_{place}")));
        }
        let mut production: Vec<_> = names.iter().map(|(_, name)| name.clone()).collect();
        // PC-PATR refuses a rule that rewrites a category as itself alone.
        if matches!(positions, [mother, only] if rule.slot_at(*mother).filler == rule.slot_at(*only).filler) {
            self.helpers += 1;
            let helper = self.spell(Symbol::new(&format!("Unary*{}", self.helpers)));
            _ = writeln!(self.files.grammar, "Rule {helper} -> {0}\n    <{helper} inner> = <{0}>", production[1]);
            (names[1].1, production[1]) = (format!("{helper} inner"), helper);
        }
        let head = |label: Symbol| names.iter().find(|(other, _)| *other == label).map(|(_, name)| name.clone());
        let is_implied = |equation: &Equation| match (&equation.path[..], &equation.value) {
            ([slot, label], Side::Atom(_)) => {
                *label == category_label
                    && head(*slot).is_some_and(|name| !name.starts_with("X_") && !name.ends_with(" inner"))
            }
            (path, value) => path.len() == 1 && *value == Side::Empty,
        };
        let mut lines: Vec<_> = structure
            .equations()
            .iter()
            .filter(|equation| !is_implied(equation))
            .map(|equation| self.equation(equation, &head))
            .collect();
        for operation in rule.operations.iter().filter(|operation| operation.needs & !present == 0) {
            lines.push(match &operation.action {
                Action::Override(source) => self
                    .equation(&Equation { path: operation.target.clone(), value: source.clone() }, &head)
                    .replacen("> = ", "> <= ", 1),
                Action::Check(test) => format!("{} == {}", self.path(&operation.target, &head), self.test(test)),
            });
        }
        _ = writeln!(self.files.grammar, "Rule {} -> {}", production[0], production[1..].join(" "));
        lines.iter().for_each(|line| _ = writeln!(self.files.grammar, "    {line}"));
        Ok(())
    }

    fn terminal(&mut self, word: Symbol) -> Result<String, String> {
        let category = self.spell(Symbol::new(&format!("T*{}", word.as_str())));
        if word.as_str().is_empty() || word.as_str().contains(|c: char| c == ';' || c.is_control()) {
            return Err("a word that is empty, or has its comment character".into());
        } else if self.terminals.insert(word) {
            _ = writeln!(self.files.lexicon, "\\w {}\n\\c {category}\n", word.as_str());
        }
        Ok(category)
    }

    fn test(&mut self, test: &Test) -> String {
        let mut operand = |inner: &Test| {
            if matches!(inner, Test::Pattern(_)) { self.test(inner) } else { format!("({})", self.test(inner)) }
        };
        match test {
            Test::Not(inner) => format!("~{}", operand(inner)),
            Test::Binary(connective, left, right) => {
                format!("{} {} {}", operand(left), connective.sign(), operand(right))
            }
            Test::Pattern(pattern) => self.pattern(pattern),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Atom(atom) => self.spell(*atom),
            Pattern::Variable(variable) => variable.as_str().to_owned(),
            Pattern::Features(features) => {
                format!(
                    "[{}]",
                    features
                        .iter()
                        .map(|(label, inner)| format!("{}: {}", self.spell(*label), self.pattern(inner)))
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            }
        }
    }
}
