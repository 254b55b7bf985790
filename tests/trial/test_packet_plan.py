from orchestrator.detect.forwarding import ForwardingPlane
from orchestrator.detect.replay import Replay
from orchestrator.history import events as ev
from orchestrator.history.routes import FibEntry, Hop
from orchestrator.trial.packet_plan import pairs_to_try, sample


def chosen(routers, next_hops):
    """`next_hops` is by prefix and router. A router with none has the prefix attached."""
    replay = Replay(ev.Header(ev.FORMAT, 1, tuple(routers), tuple(next_hops)))
    for prefix, hops in next_hops.items():
        for router in routers:
            entry = (
                FibEntry("forward", (Hop(hops[router], "eth"),)) if router in hops else FibEntry("attached")
            )
            replay.apply(ev.FibChanged(0, router, prefix, entry))
    plane = ForwardingPlane(replay)
    return sample(pairs_to_try((block for prefix in next_hops for block in plane.blocks(prefix)), routers))


def test_the_one_prefix_that_is_routed_otherwise_is_in_the_sample():
    usual = {f"10.{n // 256}.{n % 256}.0/24": {"A": "O", "B": "O"} for n in range(3000)}
    prefixes = {pair.part.prefix for pair in chosen("OAB", usual | {"10.200.0.0/24": {"A": "B", "B": "O"}})}
    assert (len(prefixes), "10.200.0.0/24" in prefixes) == (128, True)


def test_no_packet_is_sent_further_than_its_ttl():
    chain = [str(hops) for hops in range(300)]
    pairs = chosen(chain, {"10.0.0.0/24": dict(zip(chain[1:], chain, strict=False))})
    assert sorted(int(pair.sender) for pair in pairs) == list(range(1, 256))
