"""Merges one partial scenario over another, and fills in parameters."""

import re
from typing import Any

from orchestrator.errors import nearest
from orchestrator.scenario import limits
from orchestrator.scenario.document import Entries, Items, Problem, Text, refuse

_WHOLE_VALUE = re.compile(r"\$(\w+)|\$\{(\w+)\}")
_INSIDE_TEXT = re.compile(r"\$\{(\w+)\}")
_EVIDENCE_OF = {"loop": "loop", "no_route": "blackhole"}


def merge(base: Entries, over: Entries, path: tuple[str, ...] = ()) -> Entries:
    """Mappings merge, anything else is replaced, and null removes a key."""
    merged = Entries(base).at(over.place)
    merged.was_trimmed = base.was_trimmed
    if len(path) == 2 and path[0] == "expect":
        _drop_outdated_expectations(merged, over)
    for key, value in over.items():
        below = merged.get(key)
        # Where a variant already removes the key, its null has yet to do that.
        if (
            value is None
            and key in base
            and not (base[key] is None and len(path) > 1 and path[0] == "variants")
        ):
            merged.pop(key, None)
            merged.was_trimmed = True
        elif isinstance(value, Entries) and isinstance(below, Entries) and not _is_whole(path, key):
            merged[key] = merge(below, value, (*path, key))
            merged.was_trimmed |= merged[key].was_trimmed
        else:
            merged[key] = value
    return merged


def _is_whole(path: tuple[str, ...], key: str) -> bool:
    """A parameter's value is one thing, and so is a claim: half of one would say something else."""
    return path == ("parameters",) or (key == "claim" and (not path or path[:-1] == ("variants",)))


def _drop_outdated_expectations(inherited: Entries, over: Entries) -> None:
    """A control that says `findings: []` does not also expect its parent's loop."""
    if "one_of" in over:
        inherited.clear()
    elif isinstance(findings := over.get("findings"), list | str):
        kinds = {str(kind).lower() for kind in (findings if isinstance(findings, list) else [findings])}
        is_known = not any("$" in kind for kind in kinds)  # parameters are filled in later
        contradicted = [key for key, kind in _EVIDENCE_OF.items() if is_known and kind not in kinds]
        for key in ("one_of", "software", "because", *contradicted):
            inherited.pop(key, None)


class Expander:
    """Replaces `$name` by a parameter's value of any shape, and `${name}` inside text."""

    def __init__(self, problems: list[Problem]) -> None:
        self._problems = problems
        self._values = 0

    def expand(self, document: Entries) -> Entries:
        parameters = document.get("parameters") or {}
        if not isinstance(parameters, dict):
            raise refuse(document.place, "'parameters' must be a mapping of names to values")
        body = Entries({key: value for key, value in document.items() if key != "parameters"})
        expanded: Entries = self._expand(body.at(document.place), parameters, 0)
        return expanded

    def _expand(self, node: Any, parameters: dict[str, Any], depth: int) -> Any:
        if node is None:
            return None
        self._values += 1 + (len(node) // 100 if isinstance(node, str) else 0)
        if self._values > limits.VALUES:
            raise refuse(node.place, f"the variants expand to more than the limit of {limits.VALUES} values")
        if depth > limits.NESTING:
            raise refuse(node.place, "a parameter refers to itself, or parameters nest too deeply")
        if isinstance(node, Items):
            return Items(self._expand(item, parameters, depth + 1) for item in node).at(node.place)
        if isinstance(node, Entries):
            table = Entries().at(node.place)
            table.was_trimmed = node.was_trimmed
            for key, value in node.items():
                name = self._word(self._expand(key, parameters, depth + 1), key)
                if name in table:
                    self._problems.append(Problem(key.place, f"duplicate key '{name}'"))
                table[name] = self._expand(value, parameters, depth + 1)
            return table
        return self._expand_text(node, parameters, depth) if parameters and "$" in node else node

    def _expand_text(self, text: Text, parameters: dict[str, Any], depth: int) -> Any:
        def value_of(name: str) -> Any:
            if name not in parameters:
                raise refuse(text.place, f"unknown parameter '{name}'; {nearest(name, parameters)}")
            return self._expand(parameters[name], parameters, depth + 1)

        if whole := _WHOLE_VALUE.fullmatch(text):
            return value_of(whole[1] or whole[2])
        return Text(_INSIDE_TEXT.sub(lambda found: self._word(value_of(found[1]), text), text)).at(text.place)

    @staticmethod
    def _word(value: Any, use: Text) -> Text:
        if not isinstance(value, Text):
            raise refuse(use.place, f"the parameter in '{use}' must be a single word or number here")
        return value
