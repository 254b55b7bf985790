"""Holds real packets against what the FIBs say of them."""

from collections.abc import Iterator

from orchestrator.detect.forwarding import ForwardingPlane
from orchestrator.history.events import Delivered
from orchestrator.phrases import listed


def disagreements(plane: ForwardingPlane, packets: Delivered) -> Iterator[str]:
    forwarding = plane.of(packets.prefix, packets.block, list(packets.sent))
    arrived = {router: packets.arrived.get(router, 0) for router in packets.sent}
    if lost := [
        r for r, count in sorted(arrived.items()) if count < packets.sent[r] and r in forwarding.must_arrive
    ]:
        yield (
            f"the FIBs lead from {listed(lost)} to {packets.address}, but real packets did not arrive; "
            "something that flaplab does not read is in the way, such as a policy rule or a packet filter"
        )
    if passed := [r for r, count in sorted(arrived.items()) if count and r not in forwarding.may_arrive]:
        yield f"the FIBs show no way from {listed(passed)} to {packets.address}, but real packets arrived"
