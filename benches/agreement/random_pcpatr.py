"""Random grammars and lexicons in PC-PATR's format.

Each path holds one kind of value, and only paths of one kind are equated, so no structure is cyclic. Every grammar has
templates, equations, matrices, and optional and alternative constituents. It also has one further construct, so that
a disagreement points to its cause.
"""

from collections import Counter
from enum import Enum
from random import Random

from .backbone import (
    GAP,
    START,
    WORD_CLASSES,
    Backbone,
    Daughter,
    Entry,
    Rule,
    add_gap_rules,
    chance,
    random_backbone,
    random_sentences,
)
from .case import Generated

ATOMS = {
    "head agr num": ["sg", "pl"],
    "head agr per": ["1", "3"],
    "head case": ["nom", "acc", "dat"],
    "subj agr num": ["sg", "pl"],
    "subj case": ["nom", "acc", "dat"],
    "fin": ["+", "-"],
}
PATHS_OF_ONE_KIND = [["head", "subj"], ["head agr", "subj agr"], ["head case", "subj case"], ["head agr num"], ["fin"]]
TEMPLATES = ["Red", "Green", "Blue", "Grey"]
CONSTRAINT = "Wellformed"
LEXICAL_RULE = "Derived"


class Construct(Enum):
    NONE = "nothing more"
    DEFAULT_ATOMS = "`!atom`"
    LEXICAL_DISJUNCTION = "disjunction in templates"
    RULE_DISJUNCTION = "disjunction in rules"
    LEXICAL_RULES = "lexical rules"
    PRIORITY_UNION = "`<=`"
    CHECK_ON_DAUGHTER = "`==` on a daughter"
    CHECK_ON_MOTHER = "`==` on the mother"
    ANY_CATEGORY = "`X`"
    EMPTY_RULES = "empty rules"


def generate(random: Random, construct: Construct) -> Generated:
    backbone = random_backbone(random)
    add_options(random, backbone, construct)
    statements = [f"Parameter Start symbol is {START}", *templates(random, construct)]
    statements.append(f"Constraint {CONSTRAINT} is {logical_test(random)}")
    statements.append(lexical_rule(random))
    statements += [rule_text(random, rule, construct) for rule in backbone.rules]
    records = [record(random, entry, construct) for entry in backbone.entries]
    texts = {".grm": "\n".join(statements) + "\n", ".lex": "\n".join(records)}
    return Generated(texts, random_sentences(random, backbone))


def add_options(random: Random, backbone: Backbone, construct: Construct) -> None:
    """Adds alternative, optional and empty constituents. An empty one never stands next to another."""
    for rule in backbone.rules:
        if chance(random, 0.2):
            daughter = random.choice(rule.daughters)
            daughter.alternatives.append(random.choice([c for c in WORD_CLASSES if c not in daughter.alternatives]))
        if construct is Construct.EMPTY_RULES and len(rule.daughters) > 1 and chance(random, 0.3):
            rule.daughters.insert(1, Daughter([GAP]))
        if chance(random, 0.25):
            optional = Daughter([random.choice(WORD_CLASSES)], is_optional=True)
            rule.daughters.insert(random.randint(0, len(rule.daughters)), optional)
    if construct is Construct.EMPTY_RULES:
        add_gap_rules(random, backbone)


def path_and_atom(random: Random) -> tuple[str, str]:
    path = random.choice(list(ATOMS))
    return path, random.choice(ATOMS[path])


def matrix(path: str, value: str) -> str:
    for label in reversed(path.split()):
        value = f"[{label}: {value}]"
    return value


def equation(random: Random, path: str, construct: Construct) -> str:
    """One equation about a path, for a template."""
    atom, other = random.sample(ATOMS[path], 2)
    first, _, rest = path.partition(" ")
    if construct is Construct.DEFAULT_ATOMS and chance(random, 0.4):
        return f"<{path}> = !{atom}"
    if construct is Construct.LEXICAL_DISJUNCTION and chance(random, 0.25):
        return f"<{path}> = {{{atom} {other}}}"
    return random.choice([f"<{path}> = {atom}", f"<{first}> = {matrix(rest, atom)}"])


def templates(random: Random, construct: Construct) -> list[str]:
    """Each has a path of its own, and may name an earlier one. One is named after a category."""
    names = [*TEMPLATES, random.choice(WORD_CLASSES)]
    statements = []
    for place, (name, path) in enumerate(zip(names, random.sample(list(ATOMS), len(names)))):
        body = equation(random, path, construct)
        if construct is Construct.LEXICAL_DISJUNCTION and chance(random, 0.15):
            body = "{" + " ".join(matrix(path, atom) for atom in ATOMS[path]) + "}"
        elif chance(random, 0.15):
            body += " <subj agr per> = <head agr per>"
        elif place > 0 and chance(random, 0.3):
            body = f"{random.choice(names[:place])} {body}"
        statements.append(f"Let {name} be {body}")
    return statements


def lexical_rule(random: Random) -> str:
    path, atom = path_and_atom(random)
    kept = random.choice(["<out head> = <in head>", "<out head> = <in subj>", "<out subj> = <in head>"])
    return f"Define {LEXICAL_RULE} as <out cat> = <in cat> <out lex> = <in lex> {kept} <out {path}> => {atom}"


def record(random: Random, entry: Entry, construct: Construct) -> str:
    features = random.sample(TEMPLATES, random.choice([0, 1, 1, 2]))
    if construct is Construct.LEXICAL_RULES and chance(random, 0.3):
        features.append(LEXICAL_RULE)
    if chance(random, 0.5):
        # PC-PATR reads neither a matrix nor a disjunction in a lexicon.
        path, atom = path_and_atom(random)
        features.append(f"<{path}> = {atom}")
    gloss = f"\\g {entry.word.upper()}\n" if chance(random, 0.3) else ""
    return f"\\w {entry.word}\n\\c {entry.category}\n{gloss}\\f {' '.join(features)}\n"


def logical_test(random: Random) -> str:
    left = matrix(*path_and_atom(random))
    right = matrix(*path_and_atom(random))
    return random.choice(
        [
            f"~{left}",
            f"{left} / ~{right}",
            f"~({left} & {right})",
            f"{left} -> {right}",
            f"{left} <-> {right}",
            "[head: [case: ^1]] -> ~[subj: [case: ^1]]",
        ]
    )


def rule_text(random: Random, rule: Rule, construct: Construct) -> str:
    uses = Counter([rule.mother])
    symbols, right_side = [], []
    for daughter in rule.daughters:
        alternatives = []
        for category in daughter.alternatives:
            # `X` is any category. In a rule with one daughter it would make a cycle.
            may_vary = construct is Construct.ANY_CATEGORY and len(rule.daughters) > 2 and category in WORD_CLASSES
            is_variable = may_vary and chance(random, 0.3)
            name = "X" if is_variable else category
            alternatives.append(f"{name}_{uses[name]}" if uses[name] else name)
            uses[name] += 1
        symbols += alternatives
        text = " / ".join(alternatives)
        if daughter.is_optional:
            text = f"({text})"
        elif len(alternatives) > 1:
            text = f"{{{text}}}"
        right_side.append(text)
    head = f"Rule {rule.mother} {random.choice(['->', '='])} {' '.join(right_side)}"
    return "\n    ".join([head, *constraints(random, rule.mother, symbols, construct)])


def constraints(random: Random, mother: str, daughters: list[str], construct: Construct) -> list[str]:
    symbols = [mother, *daughters]
    lines = []
    if daughters and chance(random, 0.7):
        lines.append(f"<{mother} head> = <{random.choice(daughters)} head>")
    if daughters and chance(random, 0.6):
        one, other = random.sample(symbols, 2)
        paths = random.choice(PATHS_OF_ONE_KIND)
        lines.append(f"<{one} {random.choice(paths)}> = <{other} {random.choice(paths)}>")
    if chance(random, 0.35):
        lines.append(rule_equation(random, symbols))
    elif construct is Construct.RULE_DISJUNCTION and lines and chance(random, 0.5):
        # Right after the production, PC-PATR would take the brace for alternative constituents.
        lines.append(f"{{ {rule_equation(random, symbols)} / {rule_equation(random, symbols)} }}")
    if construct is Construct.PRIORITY_UNION:
        if chance(random, 0.25):
            path, atom = path_and_atom(random)
            lines.append(f"<{mother} {path}> <= {atom}")
        elif chance(random, 0.2):
            lines.append(f"<{mother} subj> <= <{random.choice(daughters)} head>")
    if construct in (Construct.CHECK_ON_DAUGHTER, Construct.CHECK_ON_MOTHER) and chance(random, 0.35):
        checked = mother if construct is Construct.CHECK_ON_MOTHER else random.choice(daughters)
        test = CONSTRAINT if chance(random, 0.4) else logical_test(random)
        lines.append(f"<{checked}> == {test}")
    return lines


def rule_equation(random: Random, symbols: list[str]) -> str:
    path, atom = path_and_atom(random)
    return f"<{random.choice(symbols)} {path}> = {atom}"
