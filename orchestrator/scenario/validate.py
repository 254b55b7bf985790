"""Turns a resolved document into a Scenario, or into problems with their places."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from orchestrator.errors import nearest
from orchestrator.scenario.coherence import incoherences
from orchestrator.scenario.document import Entries, Problem, locate
from orchestrator.scenario.idle import idle_expectations, keys_without_value, warn_of_idle_selectors
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.origin import Origin
from orchestrator.scenario.values import Faults, Vocabulary

# Resolved before validation, but still worth suggesting for a misspelt key.
FILE_KEYS = ("extends", "variants", "parameters", "abstract")
_DEFINED_UNDER = {"router": "routers", "prefix": "prefixes", "instance": "instances"}
_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "string": "a word or text",
    "tuple": "a list",
    "dict": "a mapping",
    "model": "a mapping",
    "ip": "an id such as 192.0.2.1",
}


def validate(document: Entries, problems: list[Problem]) -> Scenario | None:
    defined = {kind: document.get(key) for kind, key in _DEFINED_UNDER.items()}
    vocabulary = Vocabulary(
        {kind: names if isinstance(names, dict) else {} for kind, names in defined.items()}
    )
    empty = dict(keys_without_value(document))
    problems += _placed(document, empty.items())
    try:
        scenario = Scenario.model_validate(document, context=vocabulary)
    except ValidationError as error:
        said = {*empty, *(path[:-1] for path in empty if path[-1] == "check")}
        details = [one for one in error.errors() if said.isdisjoint((one["loc"], one["loc"][:-1]))]
        for detail in details:
            # pydantic also calls a list too short when it has thrown its only item out.
            depth = len(detail["loc"])
            if detail["type"] != "too_short" or not any(
                other["loc"][:depth] == detail["loc"] for other in details if other is not detail
            ):
                problems.append(
                    Problem(locate(document, detail["loc"])[0], _cause(detail, document, vocabulary))
                )
        return None
    scenario._origin = Origin(document)
    problems += _placed(document, incoherences(scenario))
    if not empty:
        problems += _placed(document, idle_expectations(scenario, document))
    if not problems:
        warn_of_idle_selectors(scenario)
    return scenario


def _placed(document: Entries, faults: Faults) -> list[Problem]:
    return [Problem(locate(document, path)[0], cause) for path, cause in faults]


def _cause(error: ErrorDetails, document: Entries, vocabulary: Vocabulary) -> str:
    kind, path, context = error["type"], error["loc"], error.get("ctx", {})
    key = next((part for part in reversed(path) if isinstance(part, str) and part != "[key]"), "scenario")
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        keys = vocabulary.keys_by_mapping.get(id(locate(document, path[:-1])[1]), [])
        if len(path) == 1:
            keys = [word for word in (*keys, *FILE_KEYS) if word != "variant"]
        return f"unknown key {key!r}" + (f"; {nearest(key, keys)}" if keys else "")
    if kind == "missing":
        return f"'{key}' is missing"
    if kind == "too_short":
        return f"'{key}' needs at least {context['min_length']} item(s)"
    if kind == "too_long":
        return f"'{key}' has more than the limit of {context['max_length']} items"
    if kind == "string_pattern_mismatch":
        return f"{key!r} does not select software; write it as bird, frr-8.4, frr<10.6 or frr>=10.6"
    if kind not in ("string_too_long", "string_too_short") and (
        expected := _EXPECTED.get(kind.split("_")[0])
    ):
        found = error["input"]
        shown = repr(found[:60]) if isinstance(found, str) else "a list" if isinstance(found, list) else ""
        return f"'{key}' must be {expected}" + (f", not {shown}" if shown else "")
    return f"'{key}': {error['msg']}"
