"""`fix` on random files: with filters, several prefixes, variants, parameters, a parent and comments."""

import copy
import random
import re

import pytest
import yaml

from orchestrator.hunt.draw import draw
from orchestrator.scenario.load import load_file, load_text
from orchestrator.scenario.steps import single_steps
from orchestrator.scenario.steps.originate import Originate
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.repair.fix import GUIDELINES, fix
from orchestrator.theory.repair.rewrite import rewritten

BUDGET = 300
PREFIXES = {"P": "198.51.100.0/24", "Q": "203.0.113.0/24", "S": "2001:db8:5::/48"}


def network(chance):
    data = draw(chance).to_data()
    data["prefixes"] = PREFIXES
    origins = [step for step in single_steps(draw_steps(data)) if isinstance(step, Originate)]
    for name in "QS":
        origin = chance.choice(origins)
        tag = {"tag": 7} if "bgp" not in origin.into and chance.random() < 0.3 else {}
        data["steps"].append({"originate": {"at": origin.at, "prefix": name, "into": [*origin.into], **tag}})
    entries = data.setdefault("redistribute", [])
    for entry in list(entries):
        pair = {key: copy.copy(entry[key]) for key in ("at", "from", "into")}
        match = chance.choice([{"prefix": chance.sample(sorted(PREFIXES), chance.randint(1, 2))}, {"tag": 7}])
        kind = chance.choice(["plain", "plain", "permit", "deny", "only-deny", "tag", "step", "stop"])
        if kind in ("permit", "step"):
            entry["match"] = match
        if kind in ("deny", "only-deny"):
            entries.append({**pair, "match": match, "deny": True})
        if kind in ("only-deny", "step"):
            entries.remove(entry)
        if kind == "tag" and entry["into"] != "bgp":
            entry["set"] = {"tag": 7}
        if kind == "stop":
            data["steps"].append({"stop_redistribute": {**pair, "at": pair["at"][0]}})
        if kind in ("step", "stop") and (kind == "step" or chance.random() < 0.5):
            data["steps"].append({"redistribute": {**pair, "match": copy.deepcopy(match)}})
    for session in data.get("bgp", {}).get("sessions", ()):
        if chance.random() < 0.3:
            at, peer = chance.sample(session.get("peers") or list(session.values()), 2)
            denial = {"at": at, "to": peer, "match": {"prefix": "S"}, "deny": True}
            data["bgp"].setdefault("policies", []).append(denial)
    data["steps"].append({"check": {"Q": {"findings": []}}})
    data["expect"] = {"P": {"findings": []}, "S": {"no_route": [chance.choice(list(data["routers"]))]}}
    return data


def draw_steps(data):
    return load_text(yaml.safe_dump(data, sort_keys=False))[0].steps


def write_files(chance, folder):
    data, parameters = network(chance), {}
    for name, instance in data.get("instances", {}).items():
        if "distance" in instance and chance.random() < 0.4:
            parameters[name], instance["distance"] = instance["distance"], f"${name}"
    for key in ("redistribute", "steps", "routers"):
        if chance.random() < 0.15:
            parameters[key], data[key] = data[key], f"${key}"
    data["parameters"] = parameters
    data["variants"] = {
        "slow": {"window": 500, "expect": {"P": {"findings": ["loop"]}}},
        "other": {"parameters": {name: 99 for name in parameters if name in data.get("instances", {})}},
    }
    parent = {key: data.pop(key) for key in list(data) if chance.random() < 0.3}
    files = {"mine.yaml": {"extends": "net.yaml", **data}, "net.yaml": {"seed": 1, **parent}}
    for name, content in files.items():
        text = yaml.safe_dump(content, sort_keys=False, default_flow_style=chance.choice([None, False, True]))
        lines = []
        for number, line in enumerate([*text.splitlines(), ""]):
            lines += [f"  # above {name} {number}."] * (chance.random() < 0.2) + [""] * (
                chance.random() < 0.1
            )
            lines.append(line + f" # beside {name} {number}." * (chance.random() < 0.2))
        (folder / name).write_text(chance.choice(["\n", "\r\n"]).join(lines))
    return folder / "mine.yaml"


def filters(scenario):
    entries = scenario.redistributions()
    return set(scenario.bgp.policies) | {
        (at, entry.from_, entry.into, entry.match, entry.deny)
        for entry in entries
        if entry and (entry.deny or entry.match.prefix or entry.match.tag)
        for at in entry.at
    }


def comments(text):
    return sorted(re.findall(r"# (?:above|beside) \S+ \d+\.", text))


def routeless(scenario, prefix, router):
    outcomes = Analysis(scenario, BUDGET).predictions[prefix].outcomes
    return all(router not in outcome.routes for outcome in outcomes)


@pytest.mark.parametrize("seed", range(6))
def test_a_repair_loses_nothing(seed, tmp_path):
    chance = random.Random(seed)
    path = write_files(chance, tmp_path)
    variants = load_file(path)
    for guideline in GUIDELINES:
        before = chance.choice([variants[0], variants[2]])
        text = rewritten(path, before, repair := fix(before, guideline, BUDGET))
        assert comments(text) == comments("".join(file.read_text() for file in tmp_path.iterdir()))
        for old, new in zip(variants, load_text(text), strict=True):
            wanted = repair.scenario if old is before else old.model_copy(update={"name": new.name})
            assert new == wanted
            assert filters(new) >= filters(old)
            assert new.expect == old.expect
            assert new.checks() == [old.steps[-1].root]
        (router,) = before.expect["S"].no_route
        assert routeless(repair.scenario, "S", router) >= routeless(before, "S", router)
