"""Delivers all routers' messages once a round. So each router acts before it hears what the others did."""

import asyncio
import socket
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import NamedTuple, Self

from orchestrator.backends.lab import OpenSocket
from orchestrator.clock.speed import LAG_LIMITS_PER_ROUND
from orchestrator.observe.observer import Observer, for_each
from orchestrator.observe.recorder import Recorder
from orchestrator.software.family import LabNode
from orchestrator.topology.model import Topology
from orchestrator.trial.lockstep.gate import Gate

_TRIPS_OVER_TCP = 3  # an update can wait for the one before it to arrive, and to be acknowledged
# The rest are shares of a round.
_PAUSE = 1 / 24
_ALL_PAUSES = 1 / 6  # the most, once before a delivery and once within it
_LEAST_ANSWER = 2 / 3  # the time that routers get after a delivery, however late it was
_USUAL_DELIVERY = 1 / 2  # what it takes beyond this counts as a stall
_LONGEST_ROUND = _USUAL_DELIVERY + 1 / LAG_LIMITS_PER_ROUND + _LEAST_ANSWER


class _Batch(NamedTuple):
    """What one link carries in one direction and one round."""

    gate: Gate
    interface: str
    frames: list[bytes]


class Lockstep:
    """Does nothing where the scenario has no `lockstep`."""

    def __init__(
        self, topology: Topology, recorder: Recorder, open_socket: OpenSocket, outlives: bool
    ) -> None:
        """`outlives` says that the lab goes on afterwards, when nobody would deliver its messages."""
        self._neighbours = topology.neighbours
        self._clock = recorder.clock
        self._open_socket = open_socket
        self._outlives = outlives
        self._seconds = recorder.replay.header.lockstep
        self._gates: dict[str, Gate] = {}
        self._turn = asyncio.Lock()
        self._due = 0.0

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *failure: object) -> None:
        try:
            await for_each(self._gates.values() if self._outlives else (), Gate.remove)
        finally:
            for gate in self._gates.values():
                gate.close()

    def longest_delay(self, over_tcp: bool) -> float:
        """How long an update can be on its way, a link in each round, with no route changing."""
        trips = _TRIPS_OVER_TCP if over_tcp else 1
        return _LONGEST_ROUND * self._seconds * trips * (len(self._neighbours) - 1)

    async def begin(self, nodes: Mapping[str, LabNode], observer: Observer) -> None:
        async def install(node: LabNode) -> None:
            interfaces = [near.interface for near, _ in self._neighbours[node.name]]
            packets = await self._open_socket(node.name, socket.AF_PACKET, socket.SOCK_RAW, 0)
            self._gates[node.name] = Gate(node, interfaces, packets)
            await self._gates[node.name].install()

        if self._seconds:
            await for_each(nodes.values(), install)
            observer.alongside(self._keep_delivering(observer))

    @asynccontextmanager
    async def one_round(self) -> AsyncIterator[None]:
        """However long the block takes, the routers have a whole round after it to answer."""
        async with self._turn:
            yield
            self._due = self._clock.now() + self._seconds

    async def _keep_delivering(self, observer: Observer) -> None:
        while True:
            due = self._due
            await self._clock.sleep(due - self._clock.now())
            async with self._turn:
                if due == self._due:  # else a step came between
                    began = self._clock.now()
                    await self._await_pause()
                    await self._deliver(self._take_batches(), observer)
                    overrun = self._clock.now() - began - _USUAL_DELIVERY * self._seconds
                    observer.recorder.lag("", overrun / self._clock.speed)
                    # On the beat, so that a daemon's timer ends at the same point of a round in every run.
                    self._due = max(due + self._seconds, self._clock.now() + _LEAST_ANSWER * self._seconds)

    async def _await_pause(self) -> None:
        """A router that is sending one update on several links must not be cut off halfway."""
        deadline = self._clock.now() + _ALL_PAUSES * self._seconds
        while self._clock.now() < deadline:
            counts = [gate.count_held() for gate in self._gates.values()]
            await self._clock.sleep(_PAUSE * self._seconds)
            if counts == [gate.count_held() for gate in self._gates.values()]:
                return

    def _take_batches(self) -> dict[str, list[_Batch]]:
        """By receiver, in the order of its interfaces. No answer to one of them can be among them."""
        held = {router: gate.take_held() for router, gate in self._gates.items()}
        return {
            name: [
                _Batch(self._gates[far.node], far.interface, frames)
                for _, far in neighbours
                if (frames := held[far.node].pop(far.interface, None))  # on a LAN, one sending reaches all
            ]
            for name, neighbours in self._neighbours.items()
        }

    async def _deliver(self, by_receiver: dict[str, list[_Batch]], observer: Observer) -> None:
        """Each router hears one link after the other, or its daemons would race with each other."""
        most = max(map(len, by_receiver.values()))
        for position in range(most):
            waiting = [name for name, batches in by_receiver.items() if position < len(batches)]
            if position:
                await self._clock.sleep(min(_PAUSE, _ALL_PAUSES / most) * self._seconds)
                await observer.refresh(waiting)  # a daemon that answers has had its turn on the CPU
            for name in waiting:
                gate, interface, frames = by_receiver[name][position]
                gate.send(interface, frames)
