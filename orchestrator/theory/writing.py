"""Writes a scenario as YAML that reads as if a person had written it."""

import math
from typing import Any

import yaml

from orchestrator.scenario.model import Scenario

# The keys that take one value in place of a list of one.
ONE_OR_MORE = frozenset({"at", "prefix", "into", "via", "from", "to"})
WIDTH = 110


class _Inline(dict[str, Any]):
    pass


class Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)

    def ignore_aliases(self, data: Any) -> bool:
        return True


Dumper.add_representer(
    _Inline, lambda dumper, data: dumper.represent_mapping("tag:yaml.org,2002:map", data, flow_style=True)
)


def to_yaml(scenario: Scenario) -> str:
    data = scenario.to_data()
    data.pop("variant", None)
    for instance in (*data.get("instances", {}).values(), data):
        if "links" in instance:
            instance["links"] = [link[:2] if link[2] == 1 else link for link in instance["links"]]
    shaped = {key: _shape(value, 2 if key in ("bgp", "steps") else 1) for key, value in data.items()}
    return yaml.dump(
        shaped, Dumper=Dumper, sort_keys=False, default_flow_style=None, width=WIDTH, allow_unicode=True
    )


def in_one_line(data: dict[str, Any]) -> str:
    return yaml.safe_dump(data, default_flow_style=True, sort_keys=False, width=math.inf).strip()


def _shape(value: Any, inline_at: int, key: str = "") -> Any:
    if isinstance(value, list):
        if key in ONE_OR_MORE and len(value) == 1:
            return value[0]
        is_block = key in ("together", "any_order")
        return [_shape(item, 1 if is_block else inline_at - 1) for item in value if item is not None]
    if isinstance(value, dict):
        shaped = {name: _shape(item, inline_at - 1, name) for name, item in value.items()}
        return _Inline(shaped) if inline_at <= 0 else shaped
    return value
