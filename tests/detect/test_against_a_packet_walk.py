"""The loop and black-hole detectors, held against walking a packet down every branch for every address."""

from ipaddress import ip_address, ip_network
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from orchestrator.detect.judge import judge
from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Hop
from orchestrator.history.store import History

ROUTERS = tuple("ABCDE")
ROUTES = ["0.0.0.0/0", "10.0.0.0/28", "10.0.0.0/29", "10.0.0.0/30", "10.0.0.4/30", "10.0.0.2/32"]
ADDRESSES = list(ip_network("10.0.0.0/28"))


def entries(router):
    others = st.sets(st.sampled_from([other for other in ROUTERS if other != router]), min_size=1, max_size=2)
    forward = others.map(lambda hops: FibEntry("forward", tuple(Hop(hop, "eth") for hop in sorted(hops))))
    return st.one_of(forward, forward, forward, st.sampled_from([FibEntry("attached"), FibEntry("drop")]))


FIBS = st.fixed_dictionaries(
    {r: st.dictionaries(st.sampled_from(ROUTES), entries(r), max_size=3) for r in ROUTERS}
)
JUDGED = st.lists(st.sampled_from(ROUTES[1:]), min_size=1, max_size=3, unique=True)
REACH = st.lists(st.sampled_from(ROUTERS), min_size=1, unique=True)


def longest_match(routes, address):
    matching = [ip_network(route) for route in routes if address in ip_network(route)]
    return str(max(matching, key=lambda route: route.prefixlen)) if matching else None


def walk(fibs, address, path):
    """Yields the end of every branch: the cycle that it closes, or the router where it stops."""
    entry = fibs[path[-1]].get(longest_match(fibs[path[-1]], address))
    if entry is None or entry.action != "forward":
        yield "stop", path[-1]
        return
    for hop in entry.next_hops:
        yield from [("loop", path[path.index(hop) :])] if hop in path else walk(fibs, address, (*path, hop))


def origins(fibs, prefix, address):
    matches = {router: longest_match(fib, address) for router, fib in fibs.items()}
    attached = {r: route for r, route in matches.items() if route and fibs[r][route].action == "attached"}
    return {r for r, route in attached.items() if ip_network(route).subnet_of(ip_network(prefix))} or set(
        attached
    )


def verdicts(fibs, judged, reach):
    events = [ev.Ready(0, ev.Intent(reach=tuple(reach)))]
    events += [
        ev.FibChanged(1, router, route, entry) for router, fib in fibs.items() for route, entry in fib.items()
    ]
    events += [ev.Checkpoint(100, ev.Thresholds(50, 100), final=True), ev.Finished(100)]
    return judge(History(ev.Header(ev.FORMAT, 1, ROUTERS, tuple(judged)), events)).final


@settings(max_examples=250)
@given(FIBS, JUDGED, REACH)
def test_detectors_agree_with_the_walk(fibs, judged, reach):
    for prefix, verdict in verdicts(fibs, judged, reach).items():
        looping, lost = set(), set()
        for address in (address for address in ADDRESSES if longest_match(judged, address) == prefix):
            delivering = origins(fibs, prefix, address)
            for router in ROUTERS:
                for end, where in walk(fibs, address, (router,)):
                    if end == "loop":
                        looping.update(where)
                    elif where not in delivering and router in reach:
                        lost.add(router)
        loops = [finding for finding in verdict.findings if finding.kind == "loop"]
        holes = [finding for finding in verdict.findings if finding.kind == "blackhole"]
        assert {router for loop in loops for router in loop.entangled} == looping
        assert {router for hole in holes for router in hole.routers} == lost
        for loop in loops:
            for router, following in pairwise((*loop.routers, loop.routers[0])):
                assert (
                    following in fibs[router][longest_match(fibs[router], ip_address(loop.address))].next_hops
                )
