"""Tells other tools' YAML files from scenarios.

A file in doubt counts as a scenario, since skipping one that has a typo would be a false pass.
"""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import get_args

import yaml

from orchestrator.scenario import limits
from orchestrator.scenario.document import Loader
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import AnyStep

_ONLY_OURS = ("prefixes", "routers", "expect", "variants")
_ANYONES = ("name", "title", "about", "source")
_OURS = {*Scenario.model_fields, "extends", "variants", "parameters", "abstract", "<<"} - {*_ANYONES}
# These mark the tools that also have `steps`, `extends`, `parameters`, `links` or `bgp`.
_THEIRS = {
    *("apiVersion", "kind", "services", "jobs", "stages", "trigger", "pool", "workflows", "rules"),
    *("hosts", "tasks", "roles", "nodes", "topology", "openapi", "swagger", "site_name", "repos"),
    "Resources",
}
_ACTIONS = [step.kind for step in get_args(AnyStep)]
_THEIR_ACTIONS = {"args", "image", "script", "task", "uses"}
_NO_KEY = "it has none of a scenario's keys"
_INVENTORY = {"name", "ssh_config", "routers"}

# The keys that lead to a word, and the word. Lists leave no trace, and a key is followed by None.
_Leaf = tuple[tuple[str, ...], str | None]


def why_foreign(path: Path) -> str:
    """Why the file is plainly no scenario, or nothing if it may be one."""
    if ".flaplab" in path.suffixes:
        return ""
    try:
        with path.open("rb") as file:
            raw = file.read(limits.FILE_BYTES)
    except OSError:
        return ""
    # Keys are ASCII, which this recovers from any encoding.
    text = re.sub(rb"[^\t\r\n -~]", b"", raw).decode()
    try:
        leaves = list(_leaves(text))
    except yaml.YAMLError:
        leaves = None
    if leaves is not None and not any(keys or word for keys, word in leaves):
        return "it is empty"
    if leaves and any(keys for keys, _ in leaves):
        return _judge_keys(leaves)
    # It does not parse, or is one long text: any word that stands where a key could is taken for one.
    words = re.findall(r"(?:^[ \t\"'-]*|[{,] *[\"']?)(\w+)", re.sub(r"(?m)^\s*#.*", "", text), re.MULTILINE)
    outermost = set(re.findall(r"(?m)^(\w+):", text))
    doubt = _like(words, _ONLY_OURS) or (_like(words, _OURS) and not outermost & _THEIRS)
    return "" if doubt or not words else _NO_KEY


def _judge_keys(leaves: list[_Leaf]) -> str:
    outermost = {keys[0] for keys, _ in leaves if keys}
    everywhere = {keys[-1] for keys, _ in leaves if keys}
    with_a_word = [keys for keys, word in leaves if word not in (None, "", "null", "~")]
    if "routers" in outermost and outermost <= _INVENTORY:
        has_destinations = "ssh_config" in outermost or any(len(keys) == 2 for keys in with_a_word)
        return "it is an inventory for 'flaplab watch'" if has_destinations else ""
    actions = {keys[1] for keys, _ in leaves if len(keys) == 2 and keys[0] == "steps"}
    if _like(outermost, _ONLY_OURS) or _like(actions, _ACTIONS) or outermost <= {*_ANYONES}:
        return ""
    extends_a_file = _like((keys[0] for keys in with_a_word if len(keys) == 1), ["extends"])
    if extends_a_file and "rules" not in outermost:  # linters extend files too
        return ""
    if marks := outermost & _THEIRS | actions & _THEIR_ACTIONS:
        return f"it has the key '{min(marks)}'"
    indented = {"prefixes", "routers"} <= everywhere or {"extends", "expect"} <= everywhere
    return "" if indented or _like(outermost, _OURS) else _NO_KEY


def _like(words: Iterable[str], keys: Collection[str]) -> bool:
    return any(get_close_matches(word.lower(), keys, n=1, cutoff=0.78) for word in set(words))


def _leaves(text: str) -> Iterable[_Leaf]:
    """By the parser's events, which need no tag or alias resolved, and run through every document."""
    keys: list[str] = []
    awaited: list[str] = []  # for each open collection: a key, a value or an item
    for event in yaml.parse(text, Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            if len(awaited) > limits.NESTING:
                raise yaml.YAMLError
            awaited.append("key" if isinstance(event, yaml.MappingStartEvent) else "item")
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            awaited.pop()
        elif not isinstance(event, yaml.NodeEvent):
            continue
        word = event.value if isinstance(event, yaml.ScalarEvent) else ""
        if awaited[-1:] == ["key"]:
            keys.append(word)
            awaited[-1] = "value"
            yield tuple(keys), None
            continue
        yield tuple(keys), word
        if awaited[-1:] == ["value"]:
            keys.pop()
            awaited[-1] = "key"
