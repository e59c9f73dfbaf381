//! Any grammar as one `.patr` file. Templates and the comments between statements are kept, and
//! whatever another format leaves unsaid is spelt out.

use crate::engine::structure::Symbol;
use crate::grammar::{DefinitionId, Grammar, Meaning};
use crate::syntax::write::{self, is_unprintable};
use crate::syntax::{
    Arrangement, Element, Format, Kind, Mention, Name, Role, RuleText, Statement, Term, TermKind, category_of, unparse,
};

pub fn to_patr(grammar: &Grammar) -> String {
    let mut text = parameters(grammar).iter().map(|parameter| format!("Parameter {parameter}.\n")).collect::<String>();
    for source in grammar.sources() {
        let (file, mut end) = (grammar.source(source), 0);
        for &id in grammar.definitions_in(source) {
            let gap = file.text.get(end..grammar[id].range.start).unwrap_or_default();
            end = grammar[id].range.end;
            let is_apart = gap.matches('\n').count() > 1 && !text.is_empty();
            text.extend(is_apart.then_some('\n'));
            let comments = gap.lines().filter_map(|line| line.trim().strip_prefix(file.format.comment()));
            text.extend(comments.map(|comment| format!(";{}\n", comment.replace(is_unprintable, " "))));
            if grammar.is_in_force(id) && grammar[id].kind() != Some(Kind::Include) {
                text += &statement(grammar, id);
                text.push('\n');
            }
        }
    }
    text
}

/// What the formats of the sources have decided, and a `.patr` file has to say.
fn parameters(grammar: &Grammar) -> Vec<String> {
    let is_said = |name: &str| grammar.lookup(Kind::Parameter, Symbol::new(name)).is_some();
    let has_own_lex = grammar.has_format(Format::is_nltk) && grammar.has_label(Symbol::LEX);
    let implied = [
        ("disjunction", grammar.has_format(Format::is_pc_patr), "Disjunction is expanded"),
        ("duplicates", grammar.merges_duplicates(), "Duplicates are merged"),
        ("uncategorized phrases", !grammar.has_wildcards(), "Uncategorized phrases are X"),
        ("lexical feature", has_own_lex, "Lexical feature is *form*"),
    ];
    let mut parameters: Vec<_> = implied
        .into_iter()
        .filter(|(name, applies, _)| *applies && !is_said(name))
        .map(|(.., text)| text.to_owned())
        .collect();
    if let Some(goal) = grammar.default_goal().filter(|_| !is_said("start symbol")) {
        let condition = Some(write::inline(&goal.1, &Arrangement::default())).filter(|_| !goal.1.is_empty());
        parameters.insert(
            0,
            format!(
                "Start symbol is {}{}",
                write::name(goal.0),
                condition.map_or(String::new(), |text| format!(" {text}"))
            ),
        );
    }
    parameters
}

fn statement(grammar: &Grammar, id: DefinitionId) -> String {
    let (definition, format) = (&grammar[id], grammar.source(grammar[id].source).format);
    match &*definition.statement {
        _ if format == Format::Patr
            && !grammar.text(id).contains(|c| is_unprintable(c) && !matches!(c, '\n' | '\t')) =>
        {
            grammar.text(id).to_owned()
        }
        Statement::Word(form, body) if format.is_lexicon() => record(grammar, id, *form, body),
        Statement::Rule(rule) => unparse::statement(&Statement::Rule(tidied(rule).into())),
        other => unparse::statement(other),
    }
}

/// A lexicon's record, with its category and gloss as equations.
fn record(grammar: &Grammar, id: DefinitionId, form: Name, body: &[Term]) -> String {
    let (head, entries) = (format!("Word {}:", write::name(form.symbol)), grammar[id].compiled.meaning.descriptions());
    let equation =
        |role, value| format!("{} = {}", write::path(&[grammar.parameters.feature(role)]), write::atom(value));
    let category = |entry: &crate::engine::description::Description| {
        entry.definite.atom_at(&[grammar.parameters.feature(Role::Category)])
    };
    // What PC-PATR would have ignored cannot be written down, so such a record goes by what it came to.
    if grammar[id].is_tolerated() || entries.windows(2).any(|pair| category(&pair[0]) != category(&pair[1])) {
        let whole = |entry| unparse::laid_out(&head, vec![write::inline(entry, &Arrangement::default())]);
        return entries.iter().map(whole).collect::<Vec<_>>().join("\n");
    }
    let terms = body.iter().flat_map(|term| match term.kind {
        TermKind::Field(Role::Category, name) => {
            let template = grammar
                .lookup(Kind::Template, name)
                .filter(|&template| grammar[template].compiled.meaning != Meaning::None);
            let own = equation(Role::Category, entries.first().and_then(category).unwrap_or(name));
            [own].into_iter().chain(template.map(|_| unparse::term(term))).collect()
        }
        TermKind::Field(role, value) => vec![equation(role, value)],
        _ => vec![unparse::term(term)],
    });
    unparse::laid_out(&head, terms.collect())
}

/// Without the equations on constituents that the rule lacks, and with an index on each repeat of a name.
fn tidied(rule: &RuleText) -> RuleText {
    fn index(elements: &mut [Element], before: &mut Vec<Symbol>, all: &mut Vec<Symbol>) {
        for element in elements {
            match element {
                Element::Constituent(name) => {
                    if before.contains(&name.symbol) {
                        name.symbol =
                            Symbol::new(&format!("{}_{}", category_of(name.symbol).as_str(), 100 + all.len()));
                    }
                    before.push(name.symbol);
                    all.push(name.symbol);
                }
                Element::Terminal(_) => {}
                Element::Choice(alternatives) => {
                    let shared = before.clone();
                    for alternative in alternatives {
                        let mut own = shared.clone();
                        index(alternative, &mut own, all);
                        before.extend_from_slice(&own[shared.len()..]);
                    }
                }
            }
        }
    }
    let (mut rule, mut names) = (rule.clone(), vec![rule.mother.symbol]);
    index(&mut rule.daughters, &mut names.clone(), &mut names);
    rule.body.retain(|term| {
        let mut is_sound = true;
        term.mentions_in_rule(&mut |mention| {
            is_sound &= !matches!(mention, Mention::Constituent(name) if !names.contains(&name.symbol))
        });
        is_sound
    });
    rule
}
