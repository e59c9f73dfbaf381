"""Prints `N: sentence` for each line of its input, as `patr parse --count` does, with NLTK as the parser.

peers.rs passes this file's text to `python -c`, so it cannot import the files beside it.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import nltk


def text_of(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        return file.read_text(encoding="latin-1")


def logic_parser_for(grammar_text: str) -> nltk.sem.logic.LogicParser:
    has_drs = re.search(r"<.*\(\s*\[[\w\s,]*\]\s*,?\s*\[", grammar_text)
    return nltk.sem.drt.DrtParser() if has_drs else nltk.sem.logic.LogicParser()


def parser_for(grammar: Path) -> nltk.ChartParser:
    text = text_of(grammar)
    if grammar.suffix == ".cfg":
        return nltk.ChartParser(nltk.CFG.fromstring(text))
    return nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text, None, logic_parser_for(text)))


def trees(parser: nltk.ChartParser, sentence: str) -> Iterator[nltk.Tree]:
    words = sentence.split()
    try:
        parser.grammar().check_coverage(words)
    except ValueError:  # The grammar lacks one of the words.
        return
    yield from parser.parse(words)


def main() -> None:
    parser = parser_for(Path(sys.argv[1]))
    for line in sys.stdin:
        count = sum(1 for _ in trees(parser, line))
        print(f"{count}: {line.strip()}")


if __name__ == "__main__":
    main()
