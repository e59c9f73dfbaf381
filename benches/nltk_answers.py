"""NLTK's side of the comparison in agreement/, run by the Python that has NLTK.

One process serves every grammar, since importing NLTK takes longer than parsing with a small one. Each line of input
is a JSON object with the paths `grammar` and `sentences`. Each line of output is a JSON list with an item for each
sentence: the fields of an `Answer` (agreement/case.py), or null if NLTK gave none.
"""

import json
import signal
import sys
from pathlib import Path

import nltk
from nltk_counts import parser_for, text_of, trees


def give_up(_signal: int, _frame: object) -> None:
    raise TimeoutError("out of time")


def answer(parser: nltk.ChartParser, sentence: str) -> dict[str, object]:
    parses = list(trees(parser, sentence))
    return {"count": len(parses)}


def answers(grammar: Path, sentences: list[str], seconds: int) -> list[dict[str, object] | None]:
    """Answers until NLTK fails or has used up its CPU time for this grammar."""
    found: list[dict[str, object] | None] = [None] * len(sentences)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        parser = parser_for(grammar)
        for place, sentence in enumerate(sentences):
            found[place] = answer(parser, sentence)
    except Exception as error:  # noqa: BLE001 (NLTK refuses a grammar with exceptions of many kinds.)
        print(f"NLTK stopped on {grammar}: {error}", file=sys.stderr)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return found


def main() -> None:
    seconds = int(sys.argv[1])
    signal.signal(signal.SIGPROF, give_up)
    for line in sys.stdin:
        request = json.loads(line)
        sentences = text_of(Path(request["sentences"])).removesuffix("\n").split("\n")
        print(json.dumps(answers(Path(request["grammar"]), sentences, seconds)), flush=True)


if __name__ == "__main__":
    main()
