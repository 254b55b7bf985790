"""What happens between two polls must still be noticed."""

import asyncio
from contextlib import closing

import pytest

from orchestrator.errors import ConfigRefused
from orchestrator.history.routes import best_path
from tests.software.bench import P, Q, bench, until
from tests.software.conformance import SOFTWARE


async def bgp_table(reader):
    return (await reader.tables(False))["bgp"]


async def a_best_path_that_went_and_came_back(routers, poller, witness):
    def has_best(table, prefix):
        return best_path(table.paths.get(prefix, ())) is not None

    await until(lambda: bgp_table(witness), lambda table: has_best(table, P) and has_best(table, Q))
    before = await bgp_table(poller)
    await routers.run("C", "ip", "address", "delete", "198.51.100.1/24", "dev", "stub0")
    await until(lambda: bgp_table(witness), lambda table: not has_best(table, P))
    await routers.run("C", "ip", "address", "add", "198.51.100.1/24", "dev", "stub0")
    await until(lambda: bgp_table(witness), lambda table: has_best(table, P))
    after = await bgp_table(poller)
    assert best_path(after.paths[P]).peer == best_path(before.paths[P]).peer == "C"
    assert after.revisions[P] != before.revisions[P]


async def adjacencies_that_went_and_came_back(routers, poller, witness):
    def all_up(epochs):
        return epochs.keys() >= routers.adjacencies_of_b

    before = await until(poller.adjacencies, all_up)
    assert await poller.adjacencies() == before
    resettable = {name for name in before if not name.startswith("rip")}
    restart = {
        "frr": [
            "clear bgp *",
            "clear isis neighbor",
            "clear ip ospf interface",
            "clear ipv6 ospf6 interface",
        ],
        "bird": ['restart "bgp*"', 'restart "ospf*"'],
    }
    await routers.family.command(routers.nodes["B"], restart[routers.family.name])
    await until(witness.adjacencies, lambda now: all_up(now) and all(now[n] != before[n] for n in resettable))
    after = await poller.adjacencies()
    assert {name for name in before if after.get(name) != before[name]} == resettable


@pytest.mark.lab
@pytest.mark.parametrize("software", SOFTWARE)
def test_between_two_polls(software, tmp_path):
    async def main():
        async with bench(software, tmp_path) as routers:
            with closing(routers.reader("B")) as poller, closing(routers.reader("B")) as witness:
                await adjacencies_that_went_and_came_back(routers, poller, witness)
                await a_best_path_that_went_and_came_back(routers, poller, witness)
            with pytest.raises(ConfigRefused, match=r"Unknown command|syntax error"):
                await routers.family.command(routers.nodes["B"], ["show nonsense"])

    asyncio.run(main())
