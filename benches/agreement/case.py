"""A case is a grammar with sentences to parse, as files. An answer is what a parser says of one sentence."""

import re
from dataclasses import dataclass
from pathlib import Path

SUITE_MARK = re.compile(rb"^(\d+:\s|\*)\s*")

# Of a sentence with more trees than this, only the count is compared.
MOST_TREES = 200


@dataclass(frozen=True)
class Answer:
    """Two parsers agree on a sentence if all of these fields are equal."""

    count: int
    # The values of each tree's root, up to the names of variables, in order. Only a `.fcfg` grammar gives them.
    roots: tuple[str, ...] = ()


# One for each sentence. None stands where the parser refused the grammar, crashed or reached a limit.
Answers = list[Answer | None]


@dataclass(frozen=True)
class Case:
    name: str
    # One file of NLTK's, or PC-PATR's grammar and lexicon.
    grammar: list[Path]
    sentence_file: Path

    def sentences(self) -> list[bytes]:
        """As bytes, since PC-PATR matches words in whatever encoding its lexicon has."""
        return self.sentence_file.read_bytes().splitlines()


@dataclass(frozen=True)
class Generated:
    # The text of each grammar file, by its suffix.
    texts: dict[str, str]
    sentences: list[str]


def write_case(name: str, generated: Generated, folder: Path) -> Case:
    grammar = []
    for suffix, text in generated.texts.items():
        file = folder / f"{name}{suffix}"
        file.write_text(text, encoding="utf-8")
        grammar.append(file)
    sentence_file = folder / f"{name}.txt"
    sentence_file.write_text("".join(f"{sentence}\n" for sentence in generated.sentences), encoding="utf-8")
    return Case(name, grammar, sentence_file)


def given_case(name: str, grammar: list[Path], suite: Path, folder: Path) -> Case:
    """Takes the sentences from a plain list or a suite, whose expectations are ignored."""
    lines = [line.strip() for line in suite.read_bytes().splitlines()]
    sentences = [SUITE_MARK.sub(b"", line) for line in lines if not line.startswith((b"#", b";"))]
    sentence_file = folder / f"{name}.txt"
    sentence_file.write_bytes(b"".join(sentence + b"\n" for sentence in sentences if sentence))
    return Case(name, [file.resolve() for file in grammar], sentence_file)
