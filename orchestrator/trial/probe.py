"""Sends real packets into a suspected loop, and counts where their TTL runs out.

A traceroute would need routes back to its sender, which a broken network may lack. The kernels' own
counters need none.
"""

import asyncio
import time
from collections.abc import Mapping

from orchestrator.clock.protocol_time import Clock
from orchestrator.detect.findings import Loop
from orchestrator.history.events import Probed
from orchestrator.observe.observer import for_each
from orchestrator.software.family import LabNode

_FLOWS, _FLOWS_WITH_ECMP = 4, 256
# Each redirection opens a new socket, so each packet is a flow of its own.
_SEND = 'for ((n = 0; n < $2; n++)); do echo flaplab >"/dev/udp/$1/$((33434 + n))"; done'
_DELIVERY_SECONDS = 1.5


async def probe_loop(loop: Loop, nodes: Mapping[str, LabNode], clock: Clock) -> Probed | None:
    """None where the router has no means to send one."""
    source = loop.routers[0]
    sent = _FLOWS if all(len(hop.next_hops) == 1 for hop in loop.hops.values()) else _FLOWS_WITH_ECMP
    before = await _read_counters(loop, nodes)
    if (
        await nodes[source].transport.run(["bash", "-c", _SEND, "bash", loop.address, str(sent)])
    ).status != 0:
        return None
    deadline = time.monotonic() + _DELIVERY_SECONDS
    while True:
        after = await _read_counters(loop, nodes)
        forwarded, expired = ({name: after[name][i] - before[name][i] for name in before} for i in (0, 1))
        if (
            any(expired.values()) and all(forwarded[name] for name in loop.routers)
        ) or time.monotonic() > deadline:
            return Probed(
                clock.now(), loop.address, source, sent, forwarded, {r: n for r, n in expired.items() if n}
            )
        await asyncio.sleep(0.05)


async def _read_counters(loop: Loop, nodes: Mapping[str, LabNode]) -> dict[str, tuple[int, int]]:
    """By router: packets forwarded, and packets with a bad header, which is how an expired TTL counts."""
    counters = dict.fromkeys(loop.entangled, (0, 0))

    async def read(router: str) -> None:
        if ":" in loop.address:
            words = (await nodes[router].transport.run(["cat", "/proc/net/snmp6"])).output.split()
            values = dict(zip(words[::2], words[1::2], strict=True))
            counters[router] = int(values["Ip6OutForwDatagrams"]), int(values["Ip6InHdrErrors"])
        else:
            names, numbers, *_ = (
                await nodes[router].transport.run(["cat", "/proc/net/snmp"])
            ).output.splitlines()
            values = dict(zip(names.split(), numbers.split(), strict=True))
            counters[router] = int(values["ForwDatagrams"]), int(values["InHdrErrors"])

    await for_each(loop.entangled, read)
    return counters
