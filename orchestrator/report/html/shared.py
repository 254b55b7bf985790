"""The page's values, each stored once however often it is used, with a count of the bytes that they take."""

import json

from markupsafe import Markup

# These would let a value end the script element that holds it.
_UNSAFE = str.maketrans({"<": "\\u003c", ">": "\\u003e", "&": "\\u0026"})


def to_json(value: object) -> Markup:
    return Markup(json.dumps(value, separators=(",", ":")).translate(_UNSAFE))


class SharedValues:
    def __init__(self) -> None:
        self.size = 0
        self._numbers: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, value: object) -> int:
        text = str(to_json(value))
        if text not in self._numbers:
            self._numbers[text] = len(self._numbers)
            self.size += len(text) + 1
        return self._numbers[text]

    def shrink_to(self, length: int) -> None:
        while len(self._numbers) > length:
            self.size -= len(self._numbers.popitem()[0]) + 1

    def to_json(self) -> Markup:
        return Markup(f"[{','.join(self._numbers)}]")
