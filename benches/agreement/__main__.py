"""Compares patr's parse counts with PC-PATR's and NLTK's, and its root values with NLTK's. Prints a Markdown table."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from . import random_nltk, random_pcpatr, report
from .case import Case, Generated, given_case, write_case
from .parsers import Nltk, Parser, Patr, PatrWithRoots, PcPatr

PC_PATR, NLTK = "PC-PATR", "NLTK"


@dataclass(frozen=True)
class Generator:
    # The start of its grammars' names.
    name: str
    title: str
    peer: str
    generate: Callable[[Random], Generated]


GENERATORS = [
    *(
        Generator(
            f"grm-{construct.name.lower()}",
            f"`.grm` with {construct.value}",
            PC_PATR,
            partial(random_pcpatr.generate, construct=construct),
        )
        for construct in random_pcpatr.Construct
    ),
    Generator("fcfg", "`.fcfg`", NLTK, random_nltk.generate_fcfg),
    Generator("cfg", "`.cfg`", NLTK, random_nltk.generate_cfg),
]


@dataclass(frozen=True)
class Group:
    """The cases of one row of the table."""

    title: str
    peer: str
    cases: list[Case]


def program(name: str) -> Path:
    found = shutil.which(name)
    if found is None:
        raise argparse.ArgumentTypeError(f"{name} is not a program")
    return Path(found).absolute()


def existing_file(name: str) -> Path:
    if not Path(name).is_file():
        raise argparse.ArgumentTypeError(f"{name} is not a file")
    return Path(name)


def read_options() -> argparse.Namespace:
    reader = argparse.ArgumentParser(prog="python3 -m benches.agreement", description=__doc__)
    option = reader.add_argument
    option("--patr", type=program, default="target/release/patr", metavar="BINARY", help="default: %(default)s")
    option("--pcpatr", type=program, metavar="BINARY", help="PC-PATR's program")
    option("--python", type=program, metavar="BINARY", help="a Python that has NLTK")
    option("--grammars", type=int, default=50, metavar="N", help="random grammars a row; default: %(default)s")
    option("--seed", type=int, default=1, metavar="N", help="default: %(default)s")
    option(
        "--case",
        type=existing_file,
        nargs="+",
        action="append",
        default=[],
        metavar="FILE",
        help="NLTK's GRAMMAR SENTENCES, or PC-PATR's GRAMMAR LEXICON SENTENCES; may be repeated",
    )
    option("--keep", type=Path, metavar="FOLDER", help="copy the cases in which the answers differ to this folder")
    option("--patience", type=int, default=60, metavar="SECONDS", help="CPU time for a grammar; default: %(default)s")
    options = reader.parse_args()
    if not options.pcpatr and not options.python:
        reader.error("name a peer with --pcpatr or --python")
    if options.patience < 1:
        reader.error("--patience must be at least 1")
    for files in options.case:
        if len(files) not in (2, 3):
            reader.error("--case takes GRAMMAR SENTENCES, or GRAMMAR LEXICON SENTENCES")
        if len(files) == 2 and not options.python:
            reader.error(f"{files[0]} has no lexicon, so it is taken for NLTK's and needs --python")
        if len(files) == 3 and not options.pcpatr:
            reader.error(f"{files[0]} has a lexicon, so it is taken for PC-PATR's and needs --pcpatr")
    return options


def random_groups(peers: list[str], grammars: int, seed: int, folder: Path) -> Iterator[Group]:
    for generator in GENERATORS:
        if generator.peer in peers and grammars > 0:
            # A grammar's name is its seed, so it is the same however many others are asked for.
            names = [f"{generator.name}-{seed}-{number}" for number in range(1, grammars + 1)]
            cases = [write_case(name, generator.generate(Random(name)), folder) for name in names]
            yield Group(f"{grammars} random {generator.title}", generator.peer, cases)


def given_groups(file_lists: list[list[Path]], folder: Path) -> Iterator[Group]:
    for number, (*grammar, sentences) in enumerate(file_lists, start=1):
        case = given_case(f"given-{number}", grammar, sentences, folder)
        if not case.sentences():
            raise OSError(f"{sentences} has no sentences")
        yield Group(f"`{grammar[0].name}`", NLTK if len(grammar) == 1 else PC_PATR, [case])


def compare(group: Group, patr: Parser, peer: Parser, keep: Path | None) -> report.Tally:
    tally = report.Tally()
    for case in group.cases:
        ours, theirs = patr.answers(case), peer.answers(case)
        tally.add(ours, theirs)
        if keep and any(their is not None and our != their for our, their in zip(ours, theirs, strict=True)):
            report.keep(case, ours, theirs, keep)
    return tally


def run(options: argparse.Namespace) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        patr = Patr(options.patr, options.patience)
        # Each peer, after patr as it is compared with that one.
        peers: dict[str, tuple[Parser, Parser]] = {}
        if options.pcpatr:
            peers[PC_PATR] = (patr, PcPatr(options.pcpatr, options.patience))
        if options.python:
            nltk = stack.enter_context(closing(Nltk(options.python, options.patience)))
            peers[NLTK] = (PatrWithRoots(patr, nltk), nltk)
        groups = [*random_groups(list(peers), options.grammars, options.seed, folder)]
        groups += given_groups(options.case, folder)
        print(report.HEADING)
        for group in groups:
            tally = compare(group, *peers[group.peer], options.keep)
            print(tally.row(group.title, group.peer), flush=True)


if __name__ == "__main__":
    try:
        run(read_options())
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
