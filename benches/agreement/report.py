"""Counts the agreements, and keeps the cases that have a disagreement."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from .case import Answer, Answers, Case

HEADING = (
    "| grammars | peer | sentences | the peer answers | and finds a parse | patr gives the same count |\n"
    "|---|---|---|---|---|---|"
)


@dataclass
class Tally:
    sentences: int = 0
    answered: int = 0
    parsed: int = 0
    agreed: int = 0

    def add(self, ours: Answers, theirs: Answers) -> None:
        for our_answer, their_answer in zip(ours, theirs, strict=True):
            self.sentences += 1
            if their_answer is not None:
                self.answered += 1
                self.parsed += their_answer.count > 0
                self.agreed += our_answer == their_answer

    def row(self, grammars: str, peer: str) -> str:
        figures = [f"{figure:,}" for figure in [self.sentences, self.answered, self.parsed, self.agreed]]
        return f"| {' | '.join([grammars, peer, *figures])} |"


def keep(case: Case, ours: Answers, theirs: Answers, folder: Path) -> None:
    """Copies the case into a folder of its own, with a list of the sentences whose answers differ."""
    kept = folder / case.name
    kept.mkdir(parents=True, exist_ok=True)
    for file in [*case.grammar, case.sentence_file]:
        shutil.copyfile(file, kept / file.name)
    lines = [
        f"patr {shown(our_answer)}, peer {shown(their_answer)}: ".encode() + sentence + b"\n"
        for sentence, our_answer, their_answer in zip(case.sentences(), ours, theirs, strict=True)
        if their_answer is not None and our_answer != their_answer
    ]
    (kept / "differences.txt").write_bytes(b"".join(lines))


def shown(answer: Answer | None) -> str:
    return "no answer" if answer is None else str(answer.count)
