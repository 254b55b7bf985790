"""Stands between one router and its links: holds back its routing messages, and passes on the rest.

tc turns every frame that the router sends to a spare veth, where a packet socket picks it up. The same socket
later puts the frame on the real link, past tc. This needs no netem, and leaves the wiring as it is.
"""

import asyncio
import errno
import socket
import struct
from collections.abc import Sequence
from contextlib import suppress

from orchestrator.errors import HostTrouble
from orchestrator.observe.observer import GiveUp
from orchestrator.software.family import LabNode
from orchestrator.trial.lockstep.frames import carries_routes, sender_of

_DEVICE, _FAR_END = "held", "held-end"
_SOL_PACKET, _STATISTICS, _VNET_HEADER, _QDISC_BYPASS, _ALL_PROTOCOLS = 263, 6, 15, 20, 3
_OFFLOAD_HEADER = 10  # says which checksum is still to be made; without it, TCP and UDP arrive broken
_LARGEST_FRAME, _BUFFER_BYTES = 1 << 17, 1 << 23
_COUNTS = struct.Struct("II")  # received, dropped
_LINK_IS_DOWN = (errno.ENETDOWN, errno.ENOBUFS)  # at the near end, or at the far one

_ADD_DEVICE = f"""ip -batch - <<END
link add name {_DEVICE} type veth peer name {_FAR_END}
link set dev {_FAR_END} up
link set dev {_DEVICE} up
END
"""
_DIVERT = f"""for interface; do
    echo "qdisc add dev $interface clsact"
    echo "filter add dev $interface egress u32 match u32 0 0 action mirred egress redirect dev {_DEVICE}"
done | tc -batch -
"""
# It must not fail on what a failed `install` never made.
_REMOVE = f"""for interface; do echo "qdisc delete dev $interface clsact"; done | tc -force -batch -
ip link delete dev {_DEVICE} || true
"""


class Gate:
    def __init__(self, node: LabNode, interfaces: Sequence[str], packets: socket.socket) -> None:
        """`packets` is a packet socket in the router's network namespace, not yet bound."""
        self._node = node
        self._packets = packets
        self._interfaces = {self._address_of(name): name for name in interfaces}
        self._held: dict[str, list[bytes]] = {}  # by interface
        self._lost = 0

    def _address_of(self, interface: str) -> bytes:
        self._packets.bind((interface, 0))
        return bytes(self._packets.getsockname()[4])

    async def install(self) -> None:
        packets = self._packets
        packets.setblocking(False)
        packets.setsockopt(_SOL_PACKET, _VNET_HEADER, 1)
        packets.setsockopt(_SOL_PACKET, _QDISC_BYPASS, 1)
        for buffer in (socket.SO_RCVBUF, socket.SO_SNDBUF):
            packets.setsockopt(socket.SOL_SOCKET, buffer, _BUFFER_BYTES)
        await self._run(_ADD_DEVICE)
        packets.bind((_FAR_END, _ALL_PROTOCOLS))
        asyncio.get_running_loop().add_reader(packets, self._collect)
        await self._run(_DIVERT)

    def count_held(self) -> int:
        self._collect()
        return sum(map(len, self._held.values()))

    def take_held(self) -> dict[str, list[bytes]]:
        self._collect()
        counts = self._packets.getsockopt(_SOL_PACKET, _STATISTICS, _COUNTS.size)
        if lost := self._lost + _COUNTS.unpack(counts)[1]:
            raise GiveUp(
                f"lockstep lost {lost} of {self._node.name}'s packets; "
                "raise the host's net.core.rmem_max and net.core.wmem_max"
            )
        held, self._held = self._held, {}
        return held

    def send(self, interface: str, frames: Sequence[bytes]) -> None:
        try:
            for frame in frames:
                self._packets.sendto(frame, (interface, 0))
        except OSError as error:
            if error.errno not in _LINK_IS_DOWN:
                self._lost += len(frames)

    async def remove(self) -> None:
        await self._run(_REMOVE)
        for interface, frames in self._held.items():
            self.send(interface, frames)

    def close(self) -> None:
        asyncio.get_running_loop().remove_reader(self._packets)
        self._packets.close()

    def _collect(self) -> None:
        with suppress(OSError):  # there is no more
            while frame := self._packets.recv(_LARGEST_FRAME):
                ethernet = frame[_OFFLOAD_HEADER:]
                if interface := self._interfaces.get(sender_of(ethernet)):
                    if carries_routes(ethernet):
                        self._held.setdefault(interface, []).append(frame)
                    else:
                        self.send(interface, [frame])

    async def _run(self, script: str) -> None:
        done = await self._node.transport.run(["sh", "-c", script, "sh", *self._interfaces.values()])
        if done.status != 0:
            raise HostTrouble(
                f"{self._node.name}: lockstep needs tc in the router, and sch_ingress, cls_u32 and "
                f"act_mirred in the host's kernel: {done.output.strip()}"
            )
