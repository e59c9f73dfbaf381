"""Runs patr, PC-PATR or NLTK on a case, and reads its answers."""

import json
import re
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from .case import MOST_TREES, Answer, Answers, Case

NLTK_PROGRAM = Path(__file__).resolve().parent.parent / "nltk_answers.py"


class Parser(Protocol):
    def answers(self, case: Case) -> Answers: ...


def limit_cpu_time(seconds: int) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))


def padded(answers: Answers, case: Case) -> Answers:
    """A parser that stopped early has no answer for the remaining sentences."""
    return answers + [None] * (len(case.sentences()) - len(answers))


@dataclass(frozen=True)
class Patr:
    binary: Path
    seconds: int

    def parse(self, case: Case, options: list[str]) -> list[bytes]:
        command = [str(self.binary), "parse", *options]
        for file in case.grammar:
            command += ["-g", str(file)]
        run = subprocess.run(
            command,
            input=case.sentence_file.read_bytes(),
            capture_output=True,
            check=False,
            preexec_fn=lambda: limit_cpu_time(self.seconds),
        )
        return run.stdout.splitlines()

    def roots(self, case: Case) -> list[list[object]]:
        """For each sentence that it gets to, the JSON of its trees' roots, unless there are too many."""
        lines = self.parse(case, ["--format", "json", "--max-trees", str(MOST_TREES)])
        replies = [json.loads(line) for line in lines if line.endswith(b"}")]
        return [[tree["definite"] for tree in reply["parses"] if reply["count"] <= MOST_TREES] for reply in replies]

    def answers(self, case: Case) -> Answers:
        # An incomplete count is printed as `N+`.
        counts = [line.partition(b":")[0] for line in self.parse(case, ["--count"])]
        return padded([Answer(int(count)) if count.isdigit() else None for count in counts], case)


@dataclass(frozen=True)
class PcPatr:
    binary: Path
    seconds: int

    def answers(self, case: Case) -> Answers:
        take_file = case.sentence_file.with_suffix(".tak")
        take_file.write_bytes(pc_patr_commands(case))
        # It answers on both of its streams, and their order matters.
        run = subprocess.run(
            [self.binary, "-t", take_file],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
            preexec_fn=lambda: limit_cpu_time(self.seconds),
        )
        replies = run.stdout.split(b">parse ")[1:]
        return padded([pc_patr_answer(reply) for reply in replies], case)


def pc_patr_commands(case: Case) -> bytes:
    grammar, lexicon = case.grammar
    settings = [f"set {setting} off" for setting in ["warnings", "tree", "features", "gloss", "failures"]]
    if has_bar_comments(grammar):
        settings.append("set comment |")
    commands = [setting.encode() for setting in settings]
    commands += [b"load grammar " + bytes(grammar), b"load lexicon " + bytes(lexicon)]
    commands += [b"parse " + sentence for sentence in case.sentences()]
    return b"\n".join([*commands, b"exit\n"])


def has_bar_comments(grammar: Path) -> bool:
    starts = [line.lstrip()[:1] for line in grammar.read_bytes().splitlines()]
    return starts.count(b"|") > starts.count(b";")


def pc_patr_answer(reply: bytes) -> Answer | None:
    if found := re.search(rb"(\d+) parses? found", reply):
        return Answer(int(found[1]))
    if re.search(rb"Not able to parse|Did not recognize", reply):
        return Answer(0)
    return None


class Nltk:
    """Talks to one process of nltk_answers.py, which says what the messages are."""

    def __init__(self, python: Path, seconds: int) -> None:
        self.process = subprocess.Popen(
            [python, "-B", NLTK_PROGRAM, str(seconds)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def ask(self, case: Case, **request: object) -> list[Any]:
        assert self.process.stdin and self.process.stdout
        print(json.dumps({"grammar": str(case.grammar[0]), **request}), file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            raise ChildProcessError("the Python of --python has stopped; does it have NLTK?")
        return list(json.loads(reply))

    def answers(self, case: Case) -> Answers:
        reply = self.ask(case, sentences=str(case.sentence_file), most_trees=MOST_TREES)
        return [None if fields is None else Answer(fields["count"], tuple(fields["roots"])) for fields in reply]

    def close(self) -> None:
        self.process.communicate()


@dataclass(frozen=True)
class PatrWithRoots:
    """patr, with the values of its roots as NLTK reads them."""

    patr: Patr
    nltk: Nltk

    def answers(self, case: Case) -> Answers:
        counts = self.patr.answers(case)
        if case.grammar[0].suffix != ".fcfg":
            return counts
        root_lists = self.nltk.ask(case, roots=self.patr.roots(case))
        pairs = zip(counts, root_lists, strict=False)
        return padded([own and Answer(own.count, tuple(roots)) for own, roots in pairs], case)
