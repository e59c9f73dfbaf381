"""Counts the agreements, and keeps the cases that have a disagreement."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from .case import Answer, Answers, Case

HEADING = (
    "| grammars | peer | sentences | the peer answers | and finds a parse | patr gives the same count "
    "| the same root values |\n"
    "|---|---|---|---|---|---|---|"
)


@dataclass
class Tally:
    sentences: int = 0
    answered: int = 0
    parsed: int = 0
    agreed: int = 0
    # The sentences for which the peer gives root values, and those for which patr's are the same.
    with_roots: int = 0
    agreed_on_roots: int = 0

    def add(self, ours: Answers, theirs: Answers) -> None:
        for our_answer, their_answer in zip(ours, theirs, strict=True):
            self.sentences += 1
            if their_answer is not None:
                self.answered += 1
                self.parsed += their_answer.count > 0
                self.agreed += our_answer is not None and our_answer.count == their_answer.count
                if their_answer.roots:
                    self.with_roots += 1
                    self.agreed_on_roots += our_answer == their_answer

    def row(self, grammars: str, peer: str) -> str:
        figures = [f"{figure:,}" for figure in [self.sentences, self.answered, self.parsed, self.agreed]]
        roots = f"{self.agreed_on_roots:,} of {self.with_roots:,}" if self.with_roots else ""
        return f"| {' | '.join([grammars, peer, *figures, roots])} |"


def keep(case: Case, ours: Answers, theirs: Answers, folder: Path) -> None:
    """Copies the case into a folder of its own, with a list of the sentences whose answers differ."""
    kept = folder / case.name
    kept.mkdir(parents=True, exist_ok=True)
    for file in [*case.grammar, case.sentence_file]:
        shutil.copyfile(file, kept / file.name)
    lines = [
        difference(sentence, our_answer, their_answer)
        for sentence, our_answer, their_answer in zip(case.sentences(), ours, theirs, strict=True)
        if their_answer is not None and our_answer != their_answer
    ]
    (kept / "differences.txt").write_bytes(b"".join(lines))


def difference(sentence: bytes, ours: Answer | None, theirs: Answer | None) -> bytes:
    """The two counts, and below them each root that only one of the parsers has."""
    lines = [f"patr {shown(ours)}, peer {shown(theirs)}: ".encode() + sentence]
    if ours and theirs:
        for name, own, other in [("patr", ours, theirs), ("peer", theirs, ours)]:
            lines += [f"    only {name}: {root}".encode() for root in sorted(set(own.roots) - set(other.roots))]
    return b"".join(line + b"\n" for line in lines)


def shown(answer: Answer | None) -> str:
    return "no answer" if answer is None else str(answer.count)
