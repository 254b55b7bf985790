"""Rendered configs. After a change that is meant, run these with FLAPLAB_UPDATE_GOLDEN=1."""

import os
from itertools import pairwise
from pathlib import Path

import pytest

from orchestrator.images.obtain import find_release
from orchestrator.plan.network import lay_out
from orchestrator.plan.router import plan_router
from orchestrator.scenario.load import load_text
from orchestrator.software.family import family
from orchestrator.software.frr.changes import config_changes
from orchestrator.software.installation import Software
from tests.software.conformance import scenario_text

GOLDEN = Path(__file__).parent / "golden"
CASES = [
    ("frr-7.5", "igp", "D", (4, 6), ["ospf", "isis"]),
    ("frr-8.4", "igp", "D", (6,), ["rip"]),
    ("frr-8.4", "instances", "B", (4,), []),
    ("frr-10.3", "policies", "R", (4,), []),
    ("frr-10.3", "redistribution", "C", (4, 6), []),
    ("frr-10.3", "reflection", "RR", (4,), []),
    ("bird-2", "igp", "D", (4, 6), ["ospf", "rip"]),
    ("bird-2", "instances", "B", (4,), []),
    ("bird-2", "policies", "R", (4,), []),
    ("bird-3", "redistribution", "C", (4, 6), []),
    ("bird-3", "reflection", "RR", (4,), []),
]


def configs(software, name, router, versions, igps):
    """The router's config after each step."""
    text = scenario_text(
        name, versions, igps=igps, by_prefix=igps != ["rip"], options=True, ospf_distance=True
    )
    network = lay_out(*load_text(text))
    family_name, release = find_release(software)
    state = network.initial_state
    for step in network.scenario.steps:
        state = network.after(state, step)
        plan = plan_router(network, state, router)
        yield from family(family_name).render(plan, Software(software, family_name, release.version)).values()


def assert_golden(name, text):
    if os.environ.get("FLAPLAB_UPDATE_GOLDEN"):
        (GOLDEN / name).write_text(text)
    assert text == (GOLDEN / name).read_text()


@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(case[:2]))
def test_the_config_after_the_first_step(case):
    assert_golden(f"{case[0]}-{case[1]}.conf", next(configs(*case)))


@pytest.mark.parametrize(("name", "router", "igps"), [("redistribution", "B", []), ("igp", "D", ["isis"])])
def test_the_lines_that_change_frr_from_step_to_step(name, router, igps):
    each = list(configs("frr-10.3", name, router, (4,), igps))
    changes = ("\n".join(config_changes(old, new)) for old, new in pairwise(each))
    assert_golden(f"frr-10.3-{name}.changes", "\n!\n".join(filter(None, changes)) + "\n")
