"""Puts a repair into the file that the scenario came from, and leaves the rest as it was written."""

import json
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from orchestrator.errors import BadInput
from orchestrator.scenario.document import Entries, Items, Text, decode, read_document
from orchestrator.scenario.load import inherit, load_file, load_text
from orchestrator.scenario.model import BASE, Scenario
from orchestrator.scenario.overlay import merge
from orchestrator.theory.repair.comments import NOWHERE, places, written
from orchestrator.theory.repair.fix import Repair
from orchestrator.theory.writing import ONE_OR_MORE, in_one_line

_FILE_KEYS = ("abstract", "variants")
_ROUNDS = 3  # an overlay's `findings` drop inherited keys, which the next round puts back


def rewritten(path: Path, before: Scenario, repair: Repair) -> str:
    """What it extends is written in, so that it can be saved anywhere. Other variants stay as they are."""
    after = repair.scenario
    document = inherit(read_document(path, []), [path], [])
    files = dict.fromkeys([str(path), *sorted({place.file for place in places(document)})])
    sources = {file: decode(Path(file).read_bytes(), file) for file in files}
    text = written(_repaired(document, before, after), sources)
    if repair.outdated:
        variant = f" in the variant {json.dumps(after.variant)}" * (after.variant != BASE)
        text += f"# Expected{variant} before the repair by guideline {repair.guideline}:\n"
        text += "".join(f"#   {one.place}: {in_one_line(one.before)}\n" for one in repair.outdated)

    wanted = [after if one.variant == after.variant else one for one in load_file(path)]
    if [_unnamed(one) for one in load_text(text, f"the repair of {path}")] != list(map(_unnamed, wanted)):
        raise BadInput(f"{path}: the repair cannot be written into this file without changing more of it")
    return text


def _unnamed(scenario: Scenario) -> Scenario:
    return scenario.model_copy(update={"name": ""})


def _repaired(document: Entries, before: Scenario, after: Scenario) -> Entries:
    old = _table({key: value for key, value in document.items() if key not in _FILE_KEYS}, document)
    old[_new("name")] = _new(after.name)
    overlays = document.get("variants") or _table({})
    resolved = {BASE: old} | {name: merge(old, own or _table({})) for name, own in overlays.items()}
    resolved[after.variant] = _patched(resolved[after.variant], _network(before), _network(after))
    resolved[after.variant]["name"] = old["name"]
    root = resolved[BASE]
    variants = {name: _overlay(root, own or _table({}), resolved[name]) for name, own in overlays.items()}

    # A key that the repair adds, such as `redistribute`, belongs before the steps.
    order = [key for key in document if key in root or key in _FILE_KEYS]
    at = order.index("steps") if "steps" in order else len(order)
    order[at:at] = (key for key in root if key not in document and key != "name")
    values = {**document, **root} | ({"variants": _table(variants, overlays)} if overlays else {})
    return _table({key: values[key] for key in [_new("name")] * ("name" not in order) + order}, root)


def _network(scenario: Scenario) -> dict[str, Any]:
    return {key: value for key, value in scenario.to_data().items() if key != "name"}


def _table(items: dict[Any, Any], like: Entries | None = None) -> Entries:
    return Entries(items).at(NOWHERE if like is None else like.place)


def _new(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return _table({_new(name): _new(inner, name) for name, inner in value.items()})
    if isinstance(value, list):
        items = Items(_new(inner) for inner in value if inner is not None).at(NOWHERE)
        return items[0] if key in ONE_OR_MORE and len(items) == 1 else items
    return Text(str(value).lower() if isinstance(value, bool) else value).at(NOWHERE)


def _patched(as_written: Any, have: Any, want: Any, key: str = "") -> Any:
    """`have` is what `as_written` resolves to. A parameter is spelt out only where its value must change."""
    if have == want:
        return as_written
    if isinstance(as_written, Items) and isinstance(want, list) and len(as_written) == len(have):
        return Items(_patched_items(as_written, have, want)).at(as_written.place)
    if isinstance(as_written, Entries) and isinstance(want, dict):
        changed = [name for name in have | want if have.get(name) != want.get(name)]
        if all(name in as_written for name in changed if name in have):
            table = _table(as_written, as_written)
            for name in changed:
                if name not in want:
                    del table[name]
                elif name in have:
                    table[name] = _patched(table[name], have[name], want[name], name)
                else:
                    table[_new(name)] = _new(want[name], name)
            return table
    return _new(want, key)


def _patched_items(as_written: Items, have: list[Any], want: list[Any]) -> list[Any]:
    items = []
    old, new = ([json.dumps(item, sort_keys=True) for item in side] for side in (have, want))
    for _, first, last, start, stop in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        unused = list(range(first, last))
        for item in want[start:stop]:
            if (at := next((at for at in unused if _role(have[at]) == _role(item)), None)) is None:
                items.append(_new(item))
            else:
                unused.remove(at)
                items.append(_patched(as_written[at], have[at], item))
    return items


def _role(item: Any) -> object:
    """What a changed entry of a list has in common with the one that it was."""
    if not isinstance(item, dict):
        return item
    return next(iter(item), None), *(item.get(key) for key in ("from", "into", "match", "deny"))


def _overlay(root: Entries, overlay: Entries, wanted: Entries) -> Entries:
    for _ in range(_ROUNDS):
        overlay = _corrected(overlay, root, merge(root, overlay), wanted)
    return overlay


def _corrected(overlay: Any, below: Any, merged: Entries, wanted: Entries) -> Entries:
    table = _table(overlay, overlay) if isinstance(overlay, Entries) else _table({})
    inherited = below if isinstance(below, Entries) else {}
    for key in {**merged, **wanted}:
        have, want = merged.get(key), wanted.get(key)
        if key not in wanted and key not in inherited:
            table.pop(key, None)
        elif have != want and isinstance(have, Entries) and isinstance(want, Entries):
            table[_new(key)] = _corrected(table.get(key), inherited.get(key), have, want)
        elif have != want:
            table[_new(key)] = want
    return table
