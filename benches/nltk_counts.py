"""Prints `N: sentence` for each line of its input, as `patr parse --count` does, with NLTK as the parser."""

import sys
from pathlib import Path

import nltk


def parser_for(grammar: Path) -> nltk.ChartParser:
    text = grammar.read_text(encoding="latin-1")
    if grammar.suffix == ".cfg":
        return nltk.ChartParser(nltk.CFG.fromstring(text))
    return nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))


def count(parser: nltk.ChartParser, sentence: str) -> int:
    try:
        return sum(1 for _ in parser.parse(sentence.split()))
    except ValueError:  # The grammar lacks one of the words.
        return 0


def main() -> None:
    parser = parser_for(Path(sys.argv[1]))
    for line in sys.stdin:
        print(f"{count(parser, line)}: {line.strip()}")


if __name__ == "__main__":
    main()
