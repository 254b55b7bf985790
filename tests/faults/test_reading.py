"""The readers see every route that overlaps a judged prefix, and take no strange answer for data."""

import asyncio
from contextlib import closing

import pytest

from orchestrator.errors import ContactLost
from orchestrator.history.events import TableChanged
from orchestrator.history.store import read_history
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.software.as_paths import as_numbers
from orchestrator.software.bird import parse as bird
from orchestrator.software.bird.reader import read_bird
from orchestrator.software.frr import parse as frr
from orchestrator.software.frr.daemons import Role
from orchestrator.software.frr.reader import FrrReader
from orchestrator.software.quagga import parse as quagga
from tests.faults.conftest import INPUTS
from tests.software.bench import P, Q, bench, until
from tests.software.test_parsers import Unconnected

OVERLAPPING = ["0.0.0.0/0", "198.0.0.0/8", "198.51.100.0/23", "198.51.100.77/32", "2001:db8::/32"]
ELSEWHERE = ["198.51.101.255/32", "198.51.102.0/24", "2001:db8::/64"]


async def add_statics(routers, prefixes):
    node = routers.nodes["B"]
    if routers.family.name == "frr":
        lines = [f"{'ipv6' if ':' in prefix else 'ip'} route {prefix} blackhole" for prefix in prefixes]
        lines += [f"ipv6 route 2001:db8:7::/48 from {Q} blackhole", f"ipv6 route {Q} from 3000::/8 blackhole"]
    else:
        with (node.folder / "bird.conf").open("a") as config:
            for prefix in prefixes:
                channel = "ipv6" if ":" in prefix else "ipv4"
                config.write(f"protocol static {{ {channel}; route {prefix} blackhole; }}\n")
        lines = ["configure"]
    await routers.family.command(node, lines)


@pytest.mark.lab
@pytest.mark.parametrize("software", ["frr-7.5", "frr-10.3", "bird-2", "bird-3"])
def test_routes_that_overlap_a_judged_prefix(software, tmp_path):
    async def main():
        async with bench(software, tmp_path) as routers:
            await add_statics(routers, ELSEWHERE + OVERLAPPING)
            node = routers.nodes["B"]
            watched = await routers.family.recognise("B", node.transport, Scope([P, Q]), Addressing())
            for reader in (routers.reader("B"), watched.reader):
                with closing(reader):
                    rib = await until(reader.rib, lambda rib: rib.keys() >= {*OVERLAPPING, P, Q})
                assert rib.keys() == {*OVERLAPPING, P, Q}
                assert {route.source for prefix in OVERLAPPING for route in rib[prefix]} == {"static"}
                assert [route.distance for route in rib[Q] if route.source == "static"] == [150]
            with closing(routers.reader("A")) as origin:
                assert "198.51.100.1/32" not in await until(origin.rib, lambda rib: P in rib)
            off = {"frr": ["no router bgp", "no router ospf6", "no router rip"], "bird": ["disable all"]}
            await routers.family.command(node, off[routers.family.name])
            with closing(routers.reader("B")) as reader:
                await until(
                    lambda: reader.tables(True),
                    lambda tables: not any(tables["bgp"].paths.values()),
                )
                await until(reader.adjacencies, lambda up: not any(name.startswith("bgp") for name in up))

    asyncio.run(main())


@pytest.mark.lab
@pytest.mark.parametrize("software", ["bird-2", "bird-3"])
def test_a_path_that_bird_cuts_short_is_marked(software, run_yaml):
    run = run_yaml((INPUTS / "bird-long-path.yaml").read_text(), software=(software,))
    (result,) = run.results.results
    events = read_history(run.folder / result.trials[0].folder).events
    last = {e.prefix: e.paths for e in events if isinstance(e, TableChanged) and e.router == "D"}
    whole = tuple(asn for asn in (4200000003, 4200000002, 4200000001) for _ in range(17))
    assert len(last) == 2
    for (path,) in last.values():
        assert len(path.as_path) > 40
        assert path.as_path == whole[: len(path.as_path)]
        assert path.as_path_cut == (path.as_path != whole)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Local", ()),
        ("1.10 2", (65546, 2)),
        ("(65001 65002) 3 {4,0.5}", (65001, 65002, 3, 4, 5)),
        ("7 4200000002 42...", (7, 4200000002)),
        ("7 4200000002 ...", (7, 4200000002)),
    ],
)
def test_as_paths(text, numbers):
    assert as_numbers(text) == numbers


@pytest.mark.parametrize(
    "other",
    [
        "203.0.113.0/24-24 AS64500  [known 02:05:34.841] * (200)",
        "100                  unicast [known 02:05:34.841] * (200)",
        "1:10 198.51.100.0/24 unicast [known 02:05:34.841] * (200)",
        "2001:db8::/32 from 3000::/8 unicast [known 02:05:34.841] * (200)",
        "flow4 { dst 198.51.100.0/24; proto 6; }  [known 02:05:34.841] * (200)",
    ],
)
def test_birds_other_networks_are_no_part_of_an_ip_route(other):
    plain = f"{P}      unicast [peer 02:05:40.194] * (100) [AS1i]\n\tvia 10.0.0.1 on eth1\n\tType: BGP univ\n"
    rest = "\n\tvia 10.0.0.9 on eth9\n\tType: static univ\n     unicast [more 02:05:34.841] (9)\n"
    for text in (f"{plain}{other}{rest}", f"Table other:\n{other}{rest}\nTable master4:\n{plain}"):
        (entry,) = bird.entries(text)
        assert (entry.prefix, entry.word("source"), entry.hops) == (P, "BGP", [("eth1", "10.0.0.1")])


class Answers:
    """A console with its answers laid out, for those that a daemon cannot be made to give at will."""

    def __init__(self, *answers):
        self._answers = list(answers)

    async def ask(self, question):
        return self._answers.pop(0) if len(self._answers) > 1 else self._answers[0]


def test_a_table_that_bird_cut_off_is_asked_for_again():
    cut = b"1007-Table master4:\n8004 Stopped due to reconfiguration\n"
    assert asyncio.run(read_bird(Answers(cut, b"1007-whole\n0000 \n"), "show route")) == "whole\n\n"
    with pytest.raises(ContactLost, match="Stopped due to reconfiguration"):
        asyncio.run(read_bird(Answers(cut), "show route export x", nothing=("No valid tables",)))


@pytest.mark.parametrize(
    ("program", "answer"),
    [
        ("ospfd", b"% [OSPF] Unknown command: show ip ospf\n\0\0\0\2"),
        ("ripd", b"\0\0\0\x0d"),
        ("bgpd", b'{"warning": "Malformed address"}\0\0\0\0'),
        ("bgpd", b'{"paths": [{"peer": {"peerId": "10.0.0.1"}}]}\0\0\0\0'),
        ("bgpd", b"[]\0\0\0\0"),
    ],
)
def test_a_strange_answer_of_frr_is_no_empty_table(program, answer):
    reader = FrrReader("A", Unconnected(), [Role(program, "table")], Scope([P]), Addressing())
    reader.consoles[program] = Answers(answer)
    with pytest.raises(ContactLost, match=program):
        asyncio.run(reader.tables(True))


@pytest.mark.parametrize(
    "read",
    [
        lambda: as_numbers("1 <type 06>"),
        lambda: bird.entries("something new\n"),
        lambda: frr.ospf_neighbors("Neighbor priority is 1, State is Full, in other words"),
        lambda: quagga.rib_routes("something new\n", None, None),
        lambda: quagga.bgp_paths("Paths: (1 available)\n  in other words\n", Addressing()),
    ],
)
def test_a_strange_line_is_no_data(read):
    with pytest.raises(ContactLost, match="cannot read"):
        read()


@pytest.mark.lab
@pytest.mark.parametrize("software", ["frr-7.5", "frr-8.4", "frr-10.3"])
def test_values_that_fill_their_columns_are_read(software, result_of):
    result = result_of(
        """
prefixes: {P: 192.168.100.128/25, Q: "2001:db81:1111:2222:3333:4444:5555:6660/124"}
routers: {O: {router_id: 192.168.200.201}, S: {router_id: 192.168.200.202}}
instances:
  one: {protocol: ospf, links: [[O, S]]}
  two: {protocol: rip, links: [[O, S]]}
  three: {protocol: isis, links: [[O, S]]}
bgp: {sessions: [{peers: [O, S]}]}
steps: [{originate: {at: O, prefix: [P, Q], into: [one, two, three, bgp]}}]
""",
        software=(software,),
    )
    assert (result.status, [hops["S"] for hops in result.trials[0].next_hops.values()]) == (
        "pass",
        [("O",)] * 2,
    )
