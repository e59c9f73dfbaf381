"""Random grammars in NLTK's formats, `.fcfg` and `.cfg`.

Each feature holds one kind of value, and each variable stands for one kind, so no structure is cyclic. What
docs/migrating.md lists as a known difference is not written on purpose, but some can arise by chance.
"""

from collections.abc import Callable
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
from .random_logic import SHARED, drt_property, first_order_property

# Makes a logic value out of some properties.
Logic = Callable[[Random, list[str]], str]


def generate_cfg(random: Random) -> Generated:
    backbone = backbone_with_gaps(random)
    right_sides: dict[str, list[str]] = {}
    for rule in backbone.rules:
        symbols = [terminal(random, backbone, daughter) or daughter.alternatives[0] for daughter in rule.daughters]
        right_sides.setdefault(rule.mother, []).append(" ".join(symbols))
    for entry in backbone.entries:
        right_sides.setdefault(entry.category, []).append(quoted(random, entry.word))
    lines = [f"{mother} -> {' | '.join(alternatives)}" for mother, alternatives in right_sides.items()]
    return Generated({".cfg": grammar_text(random, lines)}, random_sentences(random, backbone))


def generate_fcfg(random: Random) -> Generated:
    backbone = backbone_with_gaps(random)
    logic = random.choice([None, first_order_property, drt_property])
    lines = []
    for rule in backbone.rules:
        lines.append(production(random, backbone, rule, logic))
        if rule.daughters and chance(random, 0.25):
            lines.append(slash_production(random, rule))
    lines += [lexical_production(random, entry, logic) for entry in backbone.entries]
    lines += [f"{category}/{category} -> '{random.choice(backbone.entries).word}'" for category in WORD_CLASSES]
    return Generated({".fcfg": grammar_text(random, lines)}, random_sentences(random, backbone))


def grammar_text(random: Random, lines: list[str]) -> str:
    start = f"% start {START}\n" if chance(random, 0.7) else ""
    return start + "\n".join(lines) + "\n"


def backbone_with_gaps(random: Random) -> Backbone:
    backbone = random_backbone(random)
    for rule in backbone.rules:
        if chance(random, 0.15):
            rule.daughters.insert(random.randint(0, len(rule.daughters)), Daughter([GAP]))
    add_gap_rules(random, backbone)
    return backbone


def quoted(random: Random, word: str) -> str:
    return random.choice([f"'{word}'", f'"{word}"'])


def terminal(random: Random, backbone: Backbone, daughter: Daughter) -> str | None:
    """Now and then, a word to stand in the rule in place of its class."""
    words = [entry.word for entry in backbone.entries if entry.category in daughter.alternatives]
    return quoted(random, random.choice(words)) if words and chance(random, 0.08) else None


def fixed_features(random: Random) -> dict[str, str]:
    """A way to write each feature with a value."""
    number, person = random.choice(["sg", "pl"]), random.choice([1, 3])
    agreement = random.choice([f"[NUM={number}]", f"[PER={person}]", f"[NUM={number}, PER={person}]"])
    return {
        "AGR": random.choice([f"AGR={agreement}", f"AGR=(1){agreement}, SUBJ=[AGR->(1)]"]),
        "CASE": random.choice(["CASE=nom", "CASE='nom'", "CASE=acc", "CASE=None"]),
        "AUX": random.choice(["+AUX", "-AUX", "AUX=True"]),
    }


def open_features(random: Random) -> dict[str, str]:
    """A way to write each feature with a variable."""
    return {
        "AGR": random.choice(["AGR=?a", "AGR=?a", "AGR=?b", "AGR=[NUM=?n]", "SUBJ=[AGR=?a]"]),
        "CASE": "CASE=?c",
        "AUX": "AUX=?x",
    }


def features(random: Random, *, fixed: float, variable: float) -> list[str]:
    """Each feature has a value or a variable with the given probability, and is otherwise left out."""
    with_values, with_variables = fixed_features(random), open_features(random)
    chosen = []
    for name, with_value in with_values.items():
        draw = random.random()
        if draw < fixed:
            chosen.append(with_value)
        elif draw < fixed + variable:
            chosen.append(with_variables[name])
    return chosen


def category(name: str, written_features: list[str]) -> str:
    return f"{name}[{', '.join(written_features)}]" if written_features else name


def production(random: Random, backbone: Backbone, rule: Rule, logic: Logic | None) -> str:
    right_side = []
    places = []
    for place, daughter in enumerate(rule.daughters):
        if word := terminal(random, backbone, daughter):
            right_side.append(word)
            continue
        own = features(random, fixed=0.1, variable=0.45)
        if logic:
            own += [f"SEM=?s{place}", f"TEXT=?t{place}"]
            own += random.choice([[], [], [f"REF={SHARED}"], ["REF=<tim>"]])
            places.append(place)
        right_side.append(category(daughter.alternatives[0], own))
    own = features(random, fixed=0.1, variable=0.45)
    if logic:
        own += semantics(random, places, logic)
    return f"{category(rule.mother, own)} -> {' '.join(right_side)}"


def semantics(random: Random, places: list[int], logic: Logic) -> list[str]:
    """A logic value and a tuple, built from those of the daughters at these places."""
    if len(places) == 1 and chance(random, 0.5):
        return [f"SEM=?s{places[0]}", f"TEXT=?t{places[0]}"]
    value = logic(random, [f"?s{place}" for place in places])
    text = " + ".join([*(f"?t{place}" for place in places), random.choice(["(/)", "(/)", "end", "(<@v>, 1)"])])
    return [f"SEM=<{value}>", f"TEXT=({text})", *random.choice([[], [f"REF={SHARED}"]])]


def slash_production(random: Random, rule: Rule) -> str:
    """A copy of the rule that passes a slash down to one daughter, or introduces one there."""
    names = [daughter.alternatives[0] for daughter in rule.daughters]
    place = random.randrange(len(names))
    if chance(random, 0.5):
        names[place] += "/?g"
        return f"{rule.mother}/?g -> {' '.join(names)}"
    names[place] += f"/{random.choice(WORD_CLASSES)}"
    return f"{rule.mother} -> {' '.join(names)}"


def lexical_production(random: Random, entry: Entry, logic: Logic | None) -> str:
    own = features(random, fixed=0.45, variable=0.05)
    if logic:
        word = entry.word
        text = random.choice([f"'{word}'", f"u'{word}'", f"({word}, <@v>)", f"([W={word}])", f"{{{word}, 2}}"])
        own += [f"SEM=<{logic(random, [word])}>", f"TEXT={text}", *random.choice([[], [f"REF={SHARED}"]])]
    return f"{category(entry.category, own)} -> {quoted(random, entry.word)}"
