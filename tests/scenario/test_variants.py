from orchestrator.scenario.load import load_file, load_scenarios, load_text

NETWORK = """\
prefixes: {P: 198.51.100.0/24}
routers: {A: {asn: 1, distance: {bgp: 7}}, B: {}, C: {}}
links: [[A, B], [B, C]]
"""


def variants(text):
    return {scenario.variant: scenario for scenario in load_text(NETWORK + text)}


def test_mappings_merge_lists_are_replaced_and_null_removes():
    found = variants("variants:\n  v: {routers: {A: {asn: 2}, C: null}, links: [[A, B, 9]]}\n")
    assert list(found) == ["base", "v"]
    assert (found["v"].routers["A"].asn, found["v"].routers["A"].distance) == (2, {"bgp": 7})
    assert list(found["v"].routers) == ["A", "B"]
    assert found["v"].links == (("A", "B", 9),)
    assert found["base"].routers["A"].asn == 1


def test_a_control_does_not_inherit_the_evidence_of_the_fault():
    found = variants(
        "expect: {P: {findings: [loop], loop: [A, B], next_hop: {C: B}}}\n"
        "variants: {control: {expect: {P: {findings: []}}}}\n"
    )
    control = found["control"].expect["P"]
    assert (control.findings, control.loop, control.next_hop) == ((), None, {"C": ("B",)})


def test_parameters_fill_in_values_of_any_shape():
    found = variants("""
abstract: true
parameters: {first: {wait: 1}, who: A}
title: from ${who}
steps: [$first, {router_down: $who}]
variants:
  one: {}
  two: {parameters: {first: {link_down: [A, B]}, who: C}}
""")
    assert list(found) == ["one", "two"]
    assert [step.kind for step in found["one"].steps] == ["wait", "router_down"]
    assert [step.kind for step in found["two"].steps] == ["link_down", "router_down"]
    assert (found["two"].title, found["two"].steps[1].describe()) == ("from C", "router C goes down")


def test_template_syntax_is_only_text():
    assert variants("title: '{{ 7 * 7 }} ${x}'\n")["base"].title == "{{ 7 * 7 }} ${x}"


def test_extends_is_relative_to_the_file_and_keeps_the_order_of_routers(tmp_path):
    (tmp_path / "nets").mkdir()
    (tmp_path / "nets" / "line.yaml").write_text("name: line\n" + NETWORK)
    (tmp_path / "mine.yaml").write_text("extends: nets/line\nrouters: {D: {}, B: {asn: 5}}\n")
    (scenario,) = load_file(tmp_path / "mine.yaml")
    assert (scenario.name, list(scenario.routers), scenario.routers["B"].asn) == ("mine", list("ABCD"), 5)


def test_a_bare_router_in_a_variant_is_not_removed():
    assert variants("variants:\n  v:\n    routers:\n      A:\n      D:\n")["v"].routers["A"].asn == 1


def test_a_control_may_cancel_a_loop_and_take_a_router_out_of_an_instance():
    text = "extends: wheel\ninstances: {three: {links: [[A, D]]}}\nexpect: {P: {loop: []}}\n"
    assert load_text(text)[0].expect["P"].loop == ()


def test_a_bundled_scenario_is_extended_by_its_name_unless_a_network_has_it():
    (scenario,) = load_text("extends: two-domain-flap\nlockstep: 10\nvariants: null")
    assert (list(scenario.routers), scenario.lockstep, len(scenario.steps)) == (list("ABCDE"), 10, 1)
    assert [scenario.expect for scenario in load_text("extends: over-ride")] == [{}]


def test_a_folders_shared_networks_are_not_run_and_win_over_bundled_ones(tmp_path):
    for folder in ("topologies", "scenarios"):
        (tmp_path / folder).mkdir()
    (tmp_path / "topologies/wheel.yaml").write_text(NETWORK)
    (tmp_path / "scenarios/mine.yaml").write_text("extends: topologies/wheel.yaml\nsteps: [{wait: 1}]\n")
    assert [(found.name, list(found.routers)) for found in load_scenarios([tmp_path])] == [
        ("mine", list("ABC"))
    ]


def test_steps_may_be_written_like_their_neighbours():
    session = "bgp: {sessions: [{peers: [A, B]}]}\n"
    plain = "steps: [{router_down: A}, {router_up: A}, {session_down: [A, B]}]"
    wordy = "steps: [{router_down: {at: A}}, {router_up: [A]}, {session_down: {peers: [A, B]}}]"
    assert variants(session + wordy) == variants(session + plain)
