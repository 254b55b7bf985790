"""No expectation silently does nothing."""

import json
import warnings

import pytest

from orchestrator.errors import BadInput
from orchestrator.results.expectations import answers_of
from orchestrator.results.manifest import Case, Manifest, read_manifest, write_manifest
from orchestrator.scenario.expectation import answers_for
from orchestrator.scenario.idle import ScenarioWarning
from orchestrator.scenario.load import load_file, load_text
from orchestrator.scenario.selectors import Product, Selector
from orchestrator.sweep.cases import plan_jobs

NETWORK = "prefixes: {P: 198.51.100.0/24, Q: 203.0.113.0/24}\nrouters: {A: {}, B: {}}\n"
FRR = Product("frr-8.4", "frr", (8, 4, 4))
SOFTWARE = {"software": "frr-8.4", "family": "frr", "version": "8.4.4", "backend": "namespace"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("expect:", "'expect' has no value"),
        ("expect: {P: }", "'P' has no value"),
        ("expect: {P: {findings: [], loop: ~}}", "'loop' has no value; write [] for none"),
        ("expect: {P: {next_hop: {A: }}}", "'A' has no value; write [] for none"),
        ("expect: {P: {notes: {race: }}}", "'race' has no value"),
        ("expect: {P: {findings: [null]}}", "an item of 'findings' has no value"),
        ("expect: {P: {loop: [A, ~]}}", "an item of 'loop' has no value"),
        ("expect: {P: {one_of: [{findings: []}, {findings: }]}}", "'findings' has no value"),
        ("expect: {P: {one_of: [{findings: []}, null]}}", "an item of 'one_of' has no value"),
        ("expect: {P: {one_of: [{findings: []}, {}]}}", "this outcome is empty"),
        ("expect: {P: {findings: [], software: {frr: }}}", "'frr' has no value"),
        ("expect: {P: {software: {frr: {no_route: }}}}", "'no_route' has no value"),
        ("expect: {P: {}}", "nothing is expected of P"),
        ("expect: {P: {next_hop: {}, one_of: []}}", "nothing is expected of P"),
        ("steps: [{check: {P: {findings: }}}]", "'findings' has no value"),
        ("steps: [{check: {P: {}}}]", "nothing is expected of P"),
        ("steps: [{check: }]", "'check' has no value"),
        ("claim: {says: x, findings: }", "'findings' has no value"),
        ("expect: {P: {findings: $f}}\nparameters: {f: }", "'findings' has no value"),
        ("variants: {v: {expect: {P: {loop: }}}}\nexpect: {P: {findings: []}}", "'loop' has no value"),
        ("expect: {Q: {findings: }}\nextends: wheel", "'findings' has no value"),
        ("expect: {P: {software: {brid>=3: {findings: []}}}}", "there is no router family 'brid'"),
        ("expect: {P: {software: {bird2: {findings: []}}}}", "there is no router family 'bird2'"),
        ("steps: [{check: {P: {software: {quaga: {loop: []}}}}}]", "there is no router family 'quaga'"),
    ],
)
def test_what_would_check_nothing_is_refused_at_its_line(text, cause):
    with pytest.raises(BadInput) as refused:
        load_text(NETWORK + text)
    (line,) = str(refused.value).splitlines()
    assert line.startswith(f"scenario:3: {cause}")


@pytest.mark.parametrize(
    ("variant", "left"),
    [
        ("{P: {loop: null}}", {"P": {"findings": ["loop"], "next_hop": {"A": ["B"]}}}),
        ("{P: {findings: [], loop: null, next_hop: {A: null}}}", {"P": {"findings": []}}),
        ("{P: {findings: blackhole, next_hop: null}}", {"P": {"findings": ["blackhole"]}}),
        ("{P: {findings: null, loop: null, next_hop: null}}", {"P": {}}),
        ("{P: null}", None),
        ("null", None),
    ],
)
def test_a_null_may_remove_what_is_inherited(variant, left):
    base = "expect: {P: {findings: [loop], loop: [A, B], next_hop: {A: B}}}\n"
    assert (
        load_text(f"{NETWORK}{base}variants: {{v: {{expect: {variant}}}}}")[1].to_data().get("expect") == left
    )


def test_a_removal_that_two_files_ask_for_still_happens(tmp_path):
    removal = "variants: {v: {expect: {P: {loop: null}}}}\n"
    (tmp_path / "one.yaml").write_text(NETWORK + "expect: {P: {findings: loop, loop: [A, B]}}\n" + removal)
    (tmp_path / "two.yaml").write_text("extends: one\n" + removal)
    assert load_file(tmp_path / "two.yaml")[1].expect["P"].loop is None


@pytest.mark.parametrize(
    ("selectors", "cause"),
    [
        ("freertr: {loop: []}", "no router family 'freertr' is installed"),
        ("frr-8.4: {loop: []}, frr: {findings: []}", "'frr-8.4' is never used"),
        ("frr>=10.6: {loop: []}, frr>=10: {findings: []}", "'frr>=10.6' is never used"),
        ("frr-84: {loop: []}", "'frr-84' names no version"),
    ],
)
def test_a_selector_that_is_never_used_gets_a_warning(selectors, cause):
    text = f"{NETWORK}expect: {{P: {{software: {{{selectors}}}}}}}\n"
    with pytest.warns(ScenarioWarning, match=cause) as said:
        plan_jobs(
            load_text(text + "instances: {i: {protocol: rip, links: [[A, B]], distance_from_tag: true}}"),
            ["frr"],
            "namespace",
            1,
            print,
        )
    assert [(one.filename, one.lineno) for one in said] == [("scenario", 3)]


def test_sound_selectors_get_none():
    with warnings.catch_warnings(action="error"):
        (scenario,) = load_text(NETWORK + "expect: {P: {software: {frr: {loop: []}, frr<9: {findings: []}}}}")
    assert scenario.expect["P"].answer_for(FRR).findings == ()


@pytest.mark.parametrize(
    ("text", "selects"),
    {
        **dict.fromkeys(["frr", "frr-8", "frr-8.4", "frr-8.4.4", "frr>=8.4", "frr>=8.0.0", "frr<8.5"], True),
        **dict.fromkeys(["bird", "frr-8.0", "frr-8.40", "frr-unstable", "frr>=8.5", "frr<8.4"], False),
    }.items(),
)
def test_what_a_selector_selects(text, selects):
    assert Selector.parse(text).selects(FRR) == selects


def test_a_reason_alone_leaves_the_answer_before_it():
    text = "expect: {P: {findings: [], software: {frr: {findings: loop}, frr-8.4: {because: so}}}}"
    answer = load_text(NETWORK + text)[0].expect["P"].answer_for(FRR)
    assert (answer.findings, answer.because) == (("loop",), "so")


def test_a_prefix_with_answers_only_for_other_software_is_left_out():
    assert (
        answers_for(load_text(NETWORK + "expect: {P: {software: {bird: {loop: []}}}}")[0].expect, FRR) == {}
    )


@pytest.mark.parametrize(("routers", "findings"), [("A", ()), ("AB", ("loop",))])
def test_selectors_go_by_the_software_that_every_router_names(routers, findings):
    (scenario,) = load_text(NETWORK + "expect: {P: {findings: [], software: {bird>=3: {findings: loop}}}}")
    case = Case(scenario=scenario, router_software=dict.fromkeys(routers, "bird-3 3.1.0"), **SOFTWARE)
    assert answers_of(case, scenario.expect)["P"].findings == findings


def test_a_saved_run_that_holds_such_expectations_still_opens(tmp_path):
    write_manifest(tmp_path, Manifest(cases=(Case(scenario=load_text(NETWORK)[0], **SOFTWARE),)))
    saved = json.loads((tmp_path / "run.json").read_text()) | {"format": 1}
    saved["cases"][0]["scenario"]["expect"] = {"P": {}, "Q": {"software": {"ffr": {"one_of": [{}]}}}}
    (tmp_path / "run.json").write_text(json.dumps(saved))
    (case,) = read_manifest(tmp_path).cases
    assert (case.format, list(case.scenario.expect["Q"].software)) == (1, ["ffr"])
