"""The values of a tree's root, from NLTK or from patr's JSON, as text that is the same exactly when the values are.

Variables and shared structures are numbered in the order in which they are met, so their names do not matter.
"""

import functools
import re
from collections.abc import Hashable
from typing import Any

from nltk import featstruct
from nltk.featstruct import SLASH, TYPE, FeatDict, FeatList, FeatStruct
from nltk.sem import drt, logic

# The binder or the referent that each name belongs to.
Scope = dict[str, Hashable]


def sort_of(name: str) -> str | None:
    """The kind of variable that a name is, which renaming must keep."""
    sorts = {r"\?.*": "?", "@.*": "@", r"e\d*": "e", r"[a-z]\d*": "x", r"[A-Z]\d*": "P"}
    return next((sort for pattern, sort in sorts.items() if re.fullmatch(pattern, name)), None)


def referents(expression: logic.Expression, place: Hashable) -> Scope:
    """Those that reach out of it, each known by the place of its DRS. Of two with one name, the first does."""
    if isinstance(expression, drt.DrtConcatenation):
        return referents(expression.second, (place, 1)) | referents(expression.first, (place, 0))
    return {own.name: (place, own.name) for own in expression.refs} if isinstance(expression, drt.DRS) else {}


class Writer:
    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}

    def number(self, identity: Hashable) -> int:
        return self.numbers.setdefault(identity, len(self.numbers) + 1)

    def name(self, name: str, scope: Scope) -> str:
        sort = sort_of(name)
        return f"<{name}>" if sort is None else f"{sort}{self.number(scope.get(name, name))}"

    def value(self, value: object, *, is_member: bool = False) -> str:
        """Nothing unifies with a member of a tuple or a set, so whether one is shared does not matter."""
        if isinstance(value, logic.Variable):
            return self.name(value.name, {})
        if isinstance(value, logic.Expression):
            return self.expression(value.simplify(), {})
        if isinstance(value, FeatStruct):
            return self.structure(value, is_member=is_member)
        if isinstance(value, featstruct.SubstituteBindingsSequence):
            members = list(value)
            if isinstance(value, frozenset):
                members.sort(key=lambda member: Writer().value(member, is_member=True))
            return f"{type(value).__name__}({', '.join(self.value(member, is_member=True) for member in members)})"
        return repr(value)

    def structure(self, structure: FeatStruct, *, is_member: bool) -> str:
        items = enumerate(structure) if isinstance(structure, FeatList) else structure.items()
        features = {repr(label): value for label, value in items if (label, value) != (SLASH, False)}
        if not features:
            # To patr, an empty structure is the same as a variable.
            return f"?{self.number(id(structure))}"
        if not is_member and id(structure) in self.numbers:
            return f"({self.number(id(structure))})"
        tag = "" if is_member else f"({self.number(id(structure))})"
        written = [f"{label}={self.value(features[label], is_member=is_member)}" for label in sorted(features)]
        return f"{tag}[{', '.join(written)}]"

    def expression(self, expression: logic.Expression, scope: Scope) -> str:
        if isinstance(expression, logic.AbstractVariableExpression):
            return self.name(expression.variable.name, scope)
        if isinstance(expression, drt.DRS | drt.DrtConcatenation):
            return self.drs(expression, scope, object())
        if isinstance(expression, drt.DrtProposition):
            # Its text reads back as this.
            label = self.expression(expression.variable, scope)
            return f"Application(Application(<prop>, {label}), {self.expression(expression.drs, scope)})"
        parts = expression.visit(lambda part: part, list)
        if isinstance(expression, logic.VariableBinderExpression):
            scope = scope | {expression.variable.name: object()}
            parts = [logic.VariableExpression(expression.variable), *parts]
        kind = type(expression).__name__.removeprefix("Drt").removesuffix("Expression")
        return f"{kind}({', '.join(self.expression(part, scope) for part in parts)})"

    def drs(self, drs: drt.DRS | drt.DrtConcatenation, scope: Scope, place: Hashable) -> str:
        scope = scope | referents(drs, place)
        if isinstance(drs, drt.DRS):
            conditions = [self.expression(condition, scope) for condition in drs.conds]
            text = f"DRS({', '.join(conditions)}; {sorted(self.name(own.name, scope) for own in drs.refs)})"
        else:
            sides = [
                self.drs(side, scope, (place, number)) if referents(side, place) else self.expression(side, scope)
                for number, side in enumerate([drs.first, drs.second])
            ]
            text = f"({' + '.join(sides)})"
        return f"({text} -> {self.expression(drs.consequent, scope)})" if drs.consequent else text


def canonical(root: FeatStruct) -> str:
    return Writer().value(root)


class AnyApplicationParser(logic.LogicParser):  # type: ignore[misc]  # NLTK has no type stubs.
    """Also reads `(exists x.P(x))(y)`. An ill-typed grammar reduces to that, and NLTK's own parser refuses it."""

    def attempt_ApplicationExpression(self, expression: logic.Expression, context: str | None) -> logic.Expression:
        stand_in = logic.ConstantExpression(logic.Variable("function"))
        applied = super().attempt_ApplicationExpression(stand_in, context)
        arguments = [] if applied is stand_in else applied.uncurry()[1]
        return functools.reduce(logic.ApplicationExpression, arguments, expression)


class JsonReader:
    """Turns a structure in patr's JSON into NLTK's. The text of each value is read by NLTK itself."""

    def __init__(self, logic_parser: logic.LogicParser, grammar_text: str) -> None:
        is_drt = isinstance(logic_parser, drt.DrtParser)
        self.reader = featstruct.FeatStructReader(logic_parser=logic_parser if is_drt else AnyApplicationParser())
        self.labels = {"*type*": TYPE, "*slash*": SLASH}
        for label, feature in [("cat", TYPE), ("slash", SLASH)]:
            if not re.search(rf"[\[,]\s*([+-]{label}\s*[,\]]|{label}\s*(=|->))", grammar_text):
                self.labels[label] = feature

    def value(self, value: str | dict[str, Any], tagged: dict[int, FeatStruct]) -> object:
        if isinstance(value, str):
            return self.atom(value)
        if "ref" in value:
            return tagged[value["ref"]]
        features = {label: self.value(inner, tagged) for label, inner in value["features"].items()}
        length = features.get("*length*")
        if isinstance(length, int):
            structure = FeatList([features[str(place + 1)] for place in range(length)])
        else:
            structure = FeatDict({self.labels.get(label, label): inner for label, inner in features.items()})
        if "tag" in value:
            tagged[value["tag"]] = structure
        return structure

    def atom(self, text: str) -> object:
        if text in ("+", "-"):
            return text == "+"
        if not re.match(r"[<({'?]|(None|-?\d+)$", text):
            return text
        try:
            return self.reader.read_value(text.replace("\n", "\\n"), 0, {})[0]
        except ValueError:
            return f"unreadable: {text}"
