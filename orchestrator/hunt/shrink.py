"""Takes parts out of a scenario for as long as it still shows what it showed."""

import copy
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

from pydantic import ValidationError

from orchestrator.scenario.coherence import incoherences
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import KeyPath

_OPTIONAL = frozenset({"distance", "asn", "metric", "metric_type", "internal", "deterministic_med"})
_NAMES = frozenset({"at", "via", "from", "to", "peers", "link_down", "session_down"})

Data = dict[str, Any]


def shrink(scenario: Scenario, still_shows: Callable[[Scenario], bool]) -> Scenario:
    """No single part can be taken out of the result."""
    refused: set[str] = set()
    position = 0
    while True:
        candidates = list(_smaller(scenario))
        # Going on from where the last success was leaves the parts that have been refused for last.
        for index in (*range(position, len(candidates)), *range(min(position, len(candidates)))):
            candidate = candidates[index]
            if (key := candidate.model_dump_json()) not in refused and still_shows(candidate):
                scenario, position = candidate, index
                break
            refused.add(key)
        else:
            return scenario


def _smaller(scenario: Scenario) -> Iterator[Scenario]:
    """The largest cuts first."""
    data = scenario.to_data()
    names = *scenario.routers, *scenario.instances
    drafts = [*_fixed_orders(data), *(_without(data, name) for name in names)]
    drafts += [_deleted(data, ("bgp",))] if "bgp" in data else []
    optional = _OPTIONAL - {"distance", "asn"}
    details = [path for path in _parts(data, ()) if path[-1] in optional or path[-3:-2] == ("links",)]
    drafts += [reduce(_deleted, details, data), *(_deleted(data, path) for path in _parts(data, ()))]
    drafts += _origins_for_statics(data)
    for draft in drafts:
        if (candidate := _mended(draft)) and candidate != scenario:
            yield candidate


def _fixed_orders(data: Data) -> Iterator[Data]:
    """One order is one lab, so every later try is cheaper."""
    for index, step in enumerate(steps := data["steps"]):
        if block := step.get("any_order"):
            for order in (block, block[::-1]):
                yield {**data, "steps": [*steps[:index], *order, *steps[index + 1 :]]}


def _origins_for_statics(data: Data) -> Iterator[Data]:
    """A redistributed static route needs a neighbour to point at, which an origin does not."""
    for entry in data.get("redistribute", ()):
        draft = copy.deepcopy(data)
        for step in (one for outer in draft["steps"] for one in outer.get("any_order", [outer])):
            if entry["from"] == "static" and step.get("static", {}).get("at") in entry["at"]:
                static = step.pop("static")
                step["originate"] = {"at": static["at"], "prefix": static["prefix"], "into": [entry["into"]]}
                yield draft


def _parts(value: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(value, dict):
        for key, item in value.items():
            if (key in _OPTIONAL and not isinstance(item, dict)) or path[-1:] == ("distance",):
                yield (*path, key)
            yield from _parts(item, (*path, key))
    elif isinstance(value, list) and "links" in path[-2:-1]:
        yield (*path, 2)  # a link's cost
    elif (
        isinstance(value, list)
        and (len(value) > 1 or isinstance(value[0], dict | list))
        and path[-1] != "peers"
    ):
        for index, item in enumerate(value):
            yield (*path, index)
            yield from _parts(item, (*path, index))


def _deleted(data: Data, path: KeyPath) -> Data:
    data = copy.deepcopy(data)
    parent: Any = data
    for key in path[:-1]:
        parent = parent[key]
    del parent[path[-1]]
    return data


def _without(value: Any, name: str) -> Any:
    """A name goes from every mapping and every `into`. Any other list loses the items that mention it."""

    def mentions(item: Any) -> bool:
        if isinstance(item, dict):
            return any(mentions(inner) for key, inner in item.items() if key != "any_order")
        return any(map(mentions, item)) if isinstance(item, list) else bool(item == name)

    if isinstance(value, dict):
        kept = {key: item for key, item in value.items() if key != name}
        return {key: item if key in _NAMES else _without(item, name) for key, item in kept.items()}
    if isinstance(value, list):
        items = (_without(item, name) if isinstance(item, dict) else item for item in value)
        return [item for item in items if not mentions(item)]
    return value


def _mended(data: Data) -> Scenario | None:
    """Also takes out whatever referred to the part that has gone."""
    data = copy.deepcopy(data)
    while True:
        for name in [name for name, spec in data.get("instances", {}).items() if not spec.get("links")]:
            data = _without(data, name)
        data["steps"] = [one for step in data.get("steps", ()) for one in _opened(step)]
        try:
            scenario = Scenario.model_validate(data)
            fault = next(iter(incoherences(scenario)), None)
        except (ValidationError, KeyError):
            return None
        if fault is None:
            return scenario if scenario.steps else None
        path = fault[0]
        while path[0] != "routers" and isinstance(path[-1], str):
            path = path[:-1]
        data = _deleted(data, path)


def _opened(step: Data) -> list[Data]:
    block: list[Data] | None = step.get("any_order")
    return block if block is not None and len(block) < 2 else [step]
