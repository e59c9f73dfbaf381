"""NLTK's side of the comparison in agreement/, run by the Python that has NLTK.

One process serves every grammar, since importing NLTK takes longer than parsing with a small one. Each line of input
is a JSON object with the path `grammar`, and gets one line of JSON in reply:

- With the path `sentences`, a list with an item for each sentence: the fields of an `Answer` (agreement/case.py), or
  null if NLTK gave none. An answer has roots if it has no more trees than `most_trees`.
- With `roots`, a list of lists of structures in patr's JSON, the same lists with the roots as an `Answer` has them.
"""

import json
import signal
import sys
from pathlib import Path
from typing import Any

import nltk
from nltk_counts import logic_parser_for, parser_for, text_of, trees
from nltk_roots import JsonReader, canonical


def give_up(_signal: int, _frame: object) -> None:
    raise TimeoutError("out of time")


def answer(parser: nltk.ChartParser, sentence: str, most_trees: int) -> dict[str, object]:
    labels = [tree.label() for tree in trees(parser, sentence)]
    if not 0 < len(labels) <= most_trees:
        return {"count": len(labels), "roots": []}
    # NLTK only checks a root against the start category, where patr shows the two unified.
    start = parser.grammar().start()
    roots = [label.unify(start) if len(start) > 1 else label for label in labels]
    return {"count": len(labels), "roots": sorted(map(canonical, roots))}


def answers(grammar: Path, sentences: list[str], seconds: int, most_trees: int) -> list[dict[str, object] | None]:
    """Answers until NLTK fails or has used up its CPU time for this grammar."""
    found: list[dict[str, object] | None] = [None] * len(sentences)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        parser = parser_for(grammar)
        for place, sentence in enumerate(sentences):
            found[place] = answer(parser, sentence, most_trees if grammar.suffix == ".fcfg" else 0)
    except Exception as error:  # noqa: BLE001 (NLTK refuses a grammar with exceptions of many kinds.)
        print(f"NLTK stopped on {grammar}: {error}", file=sys.stderr)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return found


def canonical_roots(grammar: Path, root_lists: list[list[dict[str, Any]]]) -> list[list[str]]:
    text = text_of(grammar)
    reader = JsonReader(logic_parser_for(text), text)
    return [sorted(canonical(reader.value(root, {})) for root in roots) for roots in root_lists]


def reply(request: dict[str, Any], seconds: int) -> object:
    grammar = Path(request["grammar"])
    if "roots" in request:
        return canonical_roots(grammar, request["roots"])
    sentences = text_of(Path(request["sentences"])).removesuffix("\n").split("\n")
    return answers(grammar, sentences, seconds, request["most_trees"])


def main() -> None:
    seconds = int(sys.argv[1])
    signal.signal(signal.SIGPROF, give_up)
    for line in sys.stdin:
        print(json.dumps(reply(json.loads(line), seconds)), flush=True)


if __name__ == "__main__":
    main()
