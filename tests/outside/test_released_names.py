"""What a plugin for the last release may import still works, under the names that it had then."""

import hashlib
from pathlib import Path

from orchestrator.plan.adjacencies import bgp_adjacency, igp_adjacency
from orchestrator.plan.filters import Feed
from orchestrator.plan.network import lay_out
from orchestrator.plan.router import Interface, plan_router
from orchestrator.scenario.load import load_text
from orchestrator.software.family import Daemon, LabNode, Running, Site, Timers
from orchestrator.software.installation import Software
from orchestrator.software.timers import stock_timers

SCENARIO = """
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
instances: {igp: {protocol: ospf, links: [[A, B]]}}
redistribute: [{at: A, from: static, into: igp}]
"""


def plan():
    network = lay_out(load_text(SCENARIO)[0])
    return plan_router(network, network.initial_state, "A")


def test_the_copy_of_the_released_plugin_is_never_edited():
    source = (Path(__file__).parent / "released-plugin/flaplab_linux.py").read_bytes()
    assert (
        hashlib.sha256(source).hexdigest()
        == "b506e9c6030be5a31098099ec8f22a6ff040f78900838be0b6bc78df0d6e6809"
    )


def test_timers():
    assert Timers(lull=1, window=5) == Timers(1, 5) == Timers(1, window=5) == Timers(short_window=1, window=5)
    longer = Timers(lull=3, window=4) | Timers(1, 5)
    assert (longer.lull, longer.window) == (3, 5)
    stock = stock_timers(plan())
    assert (stock.lull, stock.window) == (20, 80)
    assert stock_timers(plan(), ["ip ospf dead-interval 400"]).window > 400


def test_feeds():
    (feed,) = plan().feeds
    assert feed == Feed(source="static", target="igp", filter=feed.filter)
    assert (plan().feeds_into("igp", 4), plan().feeds_into("bgp", 4)) == ([feed], [])


def test_the_names_of_adjacencies():
    assert (igp_adjacency("ospf", 4, "eth1"), bgp_adjacency("100.64.0.1")) == ("ospf eth1", "bgp 100.64.0.1")


def test_what_a_family_is_given_and_gives_back(tmp_path):
    software = Software("own-1", "own", "1")
    site = Site(name="A", software=software, transport=None, folder=tmp_path)
    assert site == LabNode("A", software, None, tmp_path)
    daemon = Daemon(name="own", argv=("own", "-f"), socket="/run/own", others_wait_for_it=True)
    assert daemon == Daemon("own", ("own", "-f"), "/run/own", True)
    running = Running(family="own", version="1", reader=None, timers=Timers(1, 5))
    assert running == Running("own", "1", None, Timers(1, 5))


def test_interfaces():
    (interface,) = plan().interfaces
    assert isinstance(interface, Interface)
    assert (interface.name, interface.far.router, interface.up) == ("eth1", "B", True)
