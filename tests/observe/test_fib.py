"""Events and dumps reach the watcher over separate connections, so either may overtake the other."""

import asyncio
from contextlib import closing

import pytest

from orchestrator.history.events import FORMAT, Header
from orchestrator.history.store import HistoryWriter
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.fib import FibWatcher
from orchestrator.observe.recorder import Recorder
from orchestrator.observe.transport import Completed

P = "198.51.100.0/24"
LINKS = "1: lo: <LOOPBACK,UP,LOWER_UP> mtu 65536\n"
OLD = f"{P} via 100.64.0.1 dev eth1 metric 5"
NEW = f"{P} via 100.64.0.5 dev eth2 metric 5"
BACKUP = f"{P} via 100.64.0.9 dev eth3 metric 300"


class ScriptedKernel:
    """No real kernel can be made to hold a dump back until an event has been read."""

    def __init__(self):
        self.table, self.during_next_dump = [OLD], []
        self.events, self.dumped = asyncio.Queue(), asyncio.Event()

    async def open(self, argv):
        return self

    async def read(self):
        return f"{await self.events.get()}\n".encode()

    def close(self):
        pass

    async def run(self, argv, stdin=""):
        table = "".join(f"{line}\n" for line in self.table)
        while self.during_next_dump:
            self.table.append(self.during_next_dump.pop())
            self.events.put_nowait(f"[ROUTE]{self.table[-1]}")
            await asyncio.sleep(0)
        self.dumped.set()
        return Completed(0, table + LINKS)

    async def next_dump(self):
        self.dumped.clear()
        await self.dumped.wait()


@pytest.mark.parametrize(
    ("event", "table", "interface"),
    [
        pytest.param(f"[ROUTE]{NEW}", [NEW], "eth2", id="an event that may replace or append"),
        pytest.param("[LINK]2: eth1: <BROADCAST>", [], "eth3", id="a route that goes with its link"),
    ],
)
def test_an_event_during_a_dump_does_not_hide_what_only_the_dump_tells(event, table, interface, tmp_path):
    async def follow(recorder):
        kernel = ScriptedKernel()
        watcher = FibWatcher("A", kernel, Scope([P]), Addressing(), recorder)
        following = asyncio.create_task(watcher.follow())
        await kernel.next_dump()
        kernel.table, kernel.during_next_dump = list(table), [BACKUP]
        kernel.events.put_nowait(event)
        await kernel.next_dump()
        following.cancel()

    header = Header(FORMAT, 1, ("A",), (P,), ())
    with closing(HistoryWriter(tmp_path, header)) as writer:
        asyncio.run(follow(recorder := Recorder(header, writer)))
    assert [hop.interface for hop in recorder.replay.fib["A"][P].hops] == [interface]
