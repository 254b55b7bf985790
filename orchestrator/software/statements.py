"""Splits raw lines into statements, in the Cisco style and in BIRD's."""

import re
from collections.abc import Iterable, Iterator

_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|#.*|^\s*!.*|(?<!\S)/\*(?s:.*?)\*/', re.MULTILINE)
_STATEMENT = re.compile(r'(?:"[^"\n]*"|[^;{}\n])+')


def statements(lines: Iterable[str]) -> list[str]:
    """With single spaces between their words."""
    without_comments = _STRING_OR_COMMENT.sub(lambda found: found[1] or "", "\n".join(lines))
    return [" ".join(words) for text in _STATEMENT.findall(without_comments) if (words := text.split())]


def evaluated(statements: list[str]) -> Iterator[tuple[str, str]]:
    """Each with BIRD's constants and arithmetic worked out, and as it was written."""
    constants: dict[str, str] = {}
    for written in statements:
        text = written
        if constant := re.fullmatch(r"define (\w+) ?= ?(.*)", written):
            text = f"({constant[2]})"
        text = re.sub(r"(?<=[ (*/+,-])\w+", lambda word: constants.get(word[0], word[0]), text)
        count = 1
        while count:
            text, count = re.subn(r"\(( ?\d+ ?(?:[-+*/] ?\d+ ?)*)\)", lambda sum_: _value(sum_[1]), text)
        if not constant:
            yield text, written
        elif text.isdigit():
            constants[constant[1]] = text


def _value(expression: str) -> str:
    total = 0
    for sign, term in re.findall(r"([-+]?)([^-+]+)", expression.replace(" ", "")):
        product = 1
        for operator, number in re.findall(r"([*/]?)(\d+)", term):
            product = product // max(int(number), 1) if operator == "/" else product * int(number)
        total += -product if sign == "-" else product
    return str(max(total, 0))
