"""Rules written in words.

rule      = "if" condition "then" OUTPUT "is" SET ["with" "weight" NUMBER]
condition = term {"and" term} | term {"or" term}
term      = "not" term | "(" condition ")" | INPUT "is" ["not"] SET
"""

import re
from collections.abc import Collection, Mapping

from ofisi_opt.errors import InputError, require_known
from ofisi_opt.fuzzy.rules import Clause, Condition, Connective, Rule, negation

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[()]|[^\s()]+""")
_DEEPEST = 50


def parse_condition(text: str, inputs: Mapping[str, Collection[str]]) -> Condition:
    """Read a bare condition. `inputs` gives each input's set names."""
    reader = _Reader(text, inputs)
    condition = reader.condition(0)
    reader.finish()
    return condition


def parse_rule(
    text: str, inputs: Mapping[str, Collection[str]], output: str, output_sets: Collection[str]
) -> Rule:
    """Read one rule.

    >>> parse_rule("IF t is not low THEN risk is high", {"t": ["low"]}, "risk", ["high"])
    Rule(condition=Clause(input='t', set='low', negated=True), conclusion='high', weight=1.0)
    """
    reader = _Reader(text, inputs)
    reader.expect("if")
    condition = reader.condition(0)
    reader.expect("then")
    reader.name("output", [output])
    reader.expect("is")
    conclusion = reader.name(f"{output} set", output_sets)
    weight = 1.0
    if reader.accept("with"):
        reader.expect("weight")
        token = reader.take("a weight")
        try:
            weight = float(token)
        except ValueError:
            raise InputError(f"expected a weight such as 0.5, got {token!r}.") from None
    reader.finish()
    return Rule(condition, conclusion, weight)


class _Reader:
    def __init__(self, text: str, inputs: Mapping[str, Collection[str]]) -> None:
        self._ahead: list[str] = _TOKEN.findall(text)[::-1]
        self._inputs = inputs

    def condition(self, depth: int) -> Condition:
        terms = [self._term(depth)]
        words = set()
        while word := self.accept("and") or self.accept("or"):
            words.add(word)
            terms.append(self._term(depth))
        if len(words) > 1:
            raise InputError("'and' mixed with 'or' can be read in two ways. Add parentheses.")
        return Connective("and" if "and" in words else "or", tuple(terms)) if words else terms[0]

    def _term(self, depth: int) -> Condition:
        if depth > _DEEPEST:
            raise InputError(f"the condition is nested over {_DEEPEST} deep. Split the rule.")
        if self.accept("not"):
            return negation(self._term(depth + 1))
        if self.accept("("):
            condition = self.condition(depth + 1)
            self.expect(")")
            return condition
        name = self.name("input", self._inputs)
        self.expect("is")
        negated = self.accept("not") is not None
        return Clause(name, self.name(f"{name} set", self._inputs[name]), negated)

    def name(self, kind: str, known: Collection[str]) -> str:
        token = self.take(f"the name of the {kind}")
        quoted = len(token) > 1 and token[0] == token[-1] and token[0] in "'\""
        name = token[1:-1] if quoted else token
        spaced = [choice for choice in known if choice.startswith(f"{name} ")]
        if name not in known and spaced:
            raise InputError(f"a name with spaces needs quotes: write {spaced[0]!r}.")
        require_known(kind, [name], known)
        return name

    def take(self, wanted: str) -> str:
        if not self._ahead:
            raise self._expected(wanted)
        return self._ahead.pop()

    def accept(self, word: str) -> str | None:
        if self._ahead and self._ahead[-1].lower() == word:
            self._ahead.pop()
            return word
        return None

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self._expected(repr(word))

    def finish(self) -> None:
        if self._ahead:
            raise self._expected("the end")

    def _expected(self, wanted: str) -> InputError:
        found = repr(self._ahead[-1]) if self._ahead else "the end"
        return InputError(
            f"expected {wanted}, got {found}. "
            "A rule reads: if INPUT is SET and INPUT is not SET then OUTPUT is SET with weight 0.5"
        )
