"""The context-free backbone of a random grammar, and sentences for it. Each format adds its own features to this."""

from dataclasses import dataclass
from random import Random

START = "S"
PHRASES = [START, "VP", "NP", "PP"]
WORD_CLASSES = ["N", "V", "Det", "Adj"]
# The one category that may be empty.
GAP = "Gap"
WORDS = ["ba", "di", "fo", "gu", "ke", "lo", "mi", "nu", "pa", "ri"]
SENTENCES = 12
LONGEST_SENTENCE = 7


@dataclass
class Daughter:
    alternatives: list[str]
    is_optional: bool = False


@dataclass
class Rule:
    mother: str
    daughters: list[Daughter]


@dataclass
class Entry:
    word: str
    category: str


@dataclass
class Backbone:
    rules: list[Rule]
    entries: list[Entry]


def chance(random: Random, probability: float) -> bool:
    return random.random() < probability


def random_backbone(random: Random) -> Backbone:
    """It has recursion and ambiguity, but no unary cycle, on which the parsers are known to differ."""
    rules = []
    for rank, mother in enumerate(PHRASES):
        lower = PHRASES[rank + 1 :] + WORD_CLASSES
        # A first rule of lower categories makes sure that the phrase yields words.
        shapes = [random.choices(lower, k=random.randint(1, 2))]
        for _ in range(random.randint(1, 2)):
            length = random.choice([1, 2, 2, 2, 3])
            shapes.append(random.choices(lower if length == 1 else PHRASES + WORD_CLASSES, k=length))
        rules += [Rule(mother, [Daughter([category]) for category in shape]) for shape in shapes]
    entries = [Entry(word, category) for category in WORD_CLASSES for word in random.choices(WORDS, k=4)]
    return Backbone(rules, entries)


def add_gap_rules(random: Random, backbone: Backbone) -> None:
    backbone.rules.append(Rule(GAP, []))
    backbone.rules.append(Rule(GAP, [Daughter([random.choice(WORD_CLASSES)])]))


def derive(random: Random, backbone: Backbone) -> list[str] | None:
    """The words of a random derivation, or None if it grows too long."""
    words: list[str] = []
    pending = [START]
    while pending:
        if len(words) + len(pending) > LONGEST_SENTENCE:
            return None
        category = pending.pop()
        if category in WORD_CLASSES:
            words.append(random.choice([entry.word for entry in backbone.entries if entry.category == category]))
            continue
        rule = random.choice([rule for rule in backbone.rules if rule.mother == category])
        for daughter in reversed(rule.daughters):
            if not daughter.is_optional or chance(random, 0.5):
                pending.append(random.choice(daughter.alternatives))
    return words


def random_sentences(random: Random, backbone: Backbone) -> list[str]:
    """Distinct sentences. Most fit the backbone, so that the features decide; some have one word replaced."""
    sentences: set[str] = set()
    for _ in range(100 * SENTENCES):
        words = derive(random, backbone)
        if not words:
            continue
        if chance(random, 0.15):
            words[random.randrange(len(words))] = random.choice(backbone.entries).word
        sentences.add(" ".join(words))
        if len(sentences) == SENTENCES:
            break
    return sorted(sentences)
