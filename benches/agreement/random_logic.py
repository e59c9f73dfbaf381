"""Random logic values for NLTK's grammars. Each is a property of individuals, so any can stand for any other.

They use few names for variables, so that substitution must often rename one.
"""

from dataclasses import dataclass, replace
from random import Random

from .backbone import chance

VARIABLES = ["x", "y", "z", "x2", "e"]
CONNECTIVES = ["&", "and", "^", "|", "or", "->", "implies", "<->", "iff"]
QUANTIFIERS = ["exists", "some", "exist", "all", "forall"]
NEGATIONS = ["-", "!", "not "]
# The variable that a production shares between its logic value and a feature.
SHARED = "?r"


@dataclass(frozen=True)
class Context:
    random: Random
    # The constants and the `?` variables that take one argument.
    properties: list[str]
    bound: list[str]

    def binding(self, variable: str) -> "Context":
        return replace(self, bound=[*self.bound, variable])

    def halves(self) -> tuple["Context", "Context"]:
        """Each property goes to one side, so that values do not double in size at each rule."""
        cut = self.random.randint(0, len(self.properties))
        return replace(self, properties=self.properties[:cut]), replace(self, properties=self.properties[cut:])

    def predication(self, term: str) -> str:
        if not self.properties:
            return f"near({term}, {self.random.choice(self.bound)})"
        own = self.properties[0]
        return self.random.choice([f"{own}({term})", f"{own}({term})", rf"((\P.P({term}))({own}))"])


def first_order_property(random: Random, properties: list[str]) -> str:
    variable = random.choice(VARIABLES)
    return rf"\{variable}.({formula(Context(random, properties, [variable]))})"


def term(context: Context) -> str:
    return context.random.choice(context.bound if chance(context.random, 0.7) else ["tim", "@v", SHARED, *VARIABLES])


def formula(context: Context) -> str:
    """Chains of connectives have no parentheses, so that precedence decides."""
    random = context.random
    if len(context.properties) > 1 or chance(random, 0.15):
        left, right = context.halves()
        return f"{formula(left)} {random.choice(CONNECTIVES)} {formula(right)}"
    variable = random.choice(VARIABLES)
    match random.randrange(10):
        case 0 | 1:
            return f"{random.choice(QUANTIFIERS)} {variable}.({formula(context.binding(variable))})"
        case 2:
            return f"{random.choice(NEGATIONS)}{formula(context)}"
        case 3:
            return rf"((\{variable}.({formula(context.binding(variable))}))({term(context)}))"
        case 4 if not context.properties:
            return f"({term(context)} {random.choice(['=', '==', '!='])} {term(context)})"
        case _:
            return context.predication(term(context))


def drt_property(random: Random, properties: list[str]) -> str:
    """NLTK's `+` can capture a variable, so the names of the referents that reach out of a value serve nothing else."""
    variable, *inner_names = random.sample(["z", "x2", "e"], 3)
    outer = random.choice(["x", "y"])
    context = Context(random, properties, [variable, outer])
    inside, beside = context.halves()
    text = f"{random.choice(['', 'DRS'])}([{outer}],[{conditions(inside, inner_names)}])"
    for own in beside.properties:
        text += f" + {drs(replace(context, properties=[own]), [])}"
    return rf"\{variable}.({text})"


def drs(context: Context, unused: list[str]) -> str:
    """Of at most one property. That of a daughter gives a DRS by itself."""
    predication = context.predication(context.random.choice(context.bound))
    if context.properties and context.properties[0].startswith("?"):
        return predication
    return f"([{unused.pop() if unused and chance(context.random, 0.3) else ''}],[{predication}])"


def conditions(context: Context, unused: list[str]) -> str:
    """One for each property."""
    each = [condition(replace(context, properties=[own]), unused) for own in context.properties]
    return ", ".join([*each, f"thing({context.bound[-1]})"])


def condition(context: Context, unused: list[str]) -> str:
    random = context.random
    match random.randrange(3):
        case 0 if unused:
            referent = unused.pop()
            consequent = drs(context.binding(referent), unused)
            return f"(([{referent}],[]) + ([],[thing({referent})]) {random.choice(['->', 'implies'])} {consequent})"
        case 1:
            return (
                f"({drs(context, unused)} {random.choice(['|', 'or'])} {drs(replace(context, properties=[]), unused)})"
            )
        case _:
            return f"{random.choice(NEGATIONS)}{drs(context, unused)}"
