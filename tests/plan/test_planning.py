from orchestrator.plan import adjacencies
from orchestrator.plan.network import lay_out
from orchestrator.plan.router import plan_router
from orchestrator.plan.schedules import expand
from orchestrator.scenario.load import load_text

NETWORK = """
prefixes: {P: 198.51.100.0/24, Q: 198.51.100.0/25}
routers: {A: {}, B: {}, C: {}, D: {}, X: {asn: 1}}
instances:
  one: {protocol: ospf, links: [[A, B], [B, C]]}
  two: {protocol: rip, links: [[A, B]]}
bgp: {sessions: [{peers: [A, C]}, {peers: [A, D]}, {peers: [A, X]}]}
"""


def network(text=""):
    return lay_out(load_text(NETWORK + text)[0])


def final_state(planned):
    state = planned.initial_state
    for step in planned.scenario.steps:
        state = planned.after(state, step)
    return state


def test_each_instance_gets_its_own_link_and_sessions_get_one_where_they_need_it():
    cables = [(*cable.routers, cable.instance) for cable in network().cables]
    assert cables == [
        ("A", "B", "one"),
        ("B", "C", "one"),
        ("A", "B", "two"),
        ("A", "D", None),
        ("A", "X", None),
    ]


def test_ids_ascend_as_listed_and_no_address_is_given_twice():
    planned = network()
    ids = [node.router_id for node in planned.nodes.values()]
    assert ids == sorted(set(ids))
    assert len({port.addresses[4].ip for cable in planned.cables for port in cable.ends}) == 10


def test_an_attached_prefix_takes_no_address_of_a_more_specific_one():
    assert {name: str(address) for name, address in network().host_addresses.items()} == {
        "P": "198.51.100.129/24",
        "Q": "198.51.100.1/25",
    }


def test_a_session_between_loopbacks_is_not_required_across_a_partition():
    whole, cut = network(), network("steps: [{link_down: [B, C]}]")
    lost = adjacencies.required(whole, final_state(whole)) - adjacencies.required(cut, final_state(cut))
    assert lost == {
        ("B", "ospf eth2"),
        ("C", "ospf eth1"),
        ("A", "bgp 100.127.0.3"),
        ("C", "bgp 100.127.0.1"),
    }


def test_a_lone_deny_passes_the_rest_and_the_labs_links_are_never_redistributed():
    planned = network("redistribute: [{at: B, from: one, into: two, match: {tag: 7}, deny: true}]")
    (export,) = plan_router(planned, planned.initial_state, "B").exports
    rules = [(list(map(str, rule.match.prefixes)), rule.match.tag, rule.deny) for rule in export.filter.rules]
    assert rules == [(["100.64.0.0/11"], None, True), ([], 7, True), ([], None, False)]


def waits(count):
    return "steps: [{any_order: [" + ", ".join(f"{{wait: {n}}}" for n in range(count)) + "]}]\n"


def test_every_order_is_tried_up_to_the_limit():
    schedules = expand(network(waits(4)))
    assert (schedules.orders_possible, len({schedule.order for schedule in schedules.all})) == (24, 24)


def test_beyond_the_limit_a_seeded_sample_holds_the_written_order_and_its_reverse():
    first, again, other = (expand(network(waits(12) + f"seed: {seed}")) for seed in (1, 1, 2))
    assert (first.orders_possible, first.orders_tried) == (479001600, 24)
    assert first == again != other
    assert [[step.root for step in s.steps] for s in first.all[:2]] == [[*range(12)], [*range(11, -1, -1)]]


def test_steps_that_read_alike_still_make_different_orders():
    commands = "steps: [{any_order: [{command: {at: A, frr: x}}, {command: {at: A, frr: y}}]}]"
    assert len({schedule.order for schedule in expand(network(commands)).all}) == 2


def test_each_failure_breaks_one_thing_per_lab():
    schedules = expand(network("steps: [{each_failure: {of: routers, spare: [A, X], links: [[A, B, two]]}}]"))
    assert [schedule.failure for schedule in schedules.all] == [
        "link A-B in two goes down",
        "router B goes down",
        "router C goes down",
        "router D goes down",
    ]
