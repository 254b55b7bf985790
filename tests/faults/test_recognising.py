"""What a watch makes of daemons with an unusual config."""

import asyncio
from contextlib import asynccontextmanager, closing

import pytest

from orchestrator.backends.lab import backend
from orchestrator.images.obtain import obtain
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.plan.network import lay_out
from orchestrator.scenario.load import load_text
from orchestrator.software.family import family
from orchestrator.software.installation import NODE_FOLDER
from orchestrator.trial.lifecycle import write_lab
from tests.faults.conftest import INPUTS
from tests.software.bench import SPEED, until

pytestmark = pytest.mark.lab


@asynccontextmanager
async def watched(text, folder):
    """Yields a function that recognises a router's daemons, with the scenario's one step taken."""
    (scenario,) = load_text(text)
    network = lay_out(scenario)
    state = network.after(network.initial_state, scenario.steps[0])
    software = {name: obtain(router.software) for name, router in scenario.routers.items()}
    scope = Scope(map(str, scenario.prefixes.values()))
    async with backend("namespace")(write_lab(network, state, software, folder)) as lab:
        for name in software:
            done = await lab[name].run(
                ["sh", "-c", f"cd {NODE_FOLDER}; sh network.sh && sh start.sh {SPEED}"]
            )
            assert done.status == 0, done.output
        yield lambda name: family(software[name].family).recognise(name, lab[name], scope, Addressing())


async def bgp_paths(reader):
    await reader.rib()
    return {prefix: paths for prefix, paths in (await reader.tables(True))["bgp"].paths.items() if paths}


def test_bgpd_is_read_whatever_its_notation(tmp_path):
    async def main():
        async with watched((INPUTS / "watch-as-notation.yaml").read_text(), tmp_path) as recognise:
            running = await recognise("A")
            with closing(running.reader) as reader:
                paths = await until(lambda: bgp_paths(reader), bool)
        assert running.timers.window == 200
        assert [(path.local, path.as_path) for path in paths["198.51.100.0/24"]] == [(True, ())]

    asyncio.run(main())


def test_a_dotted_as_number_is_one_number(tmp_path):
    text = """
prefixes: {P: 198.51.100.0/24}
routers:
  A: {asn: 65546, software: frr-10.3}
  B: {asn: 2, software: frr-10.3, config: {frr: router bgp 2 as-notation dot}}
bgp: {sessions: [{peers: [A, B]}]}
steps: [{originate: {at: A, prefix: P, into: bgp}}]
"""

    async def main():
        async with watched(text, tmp_path) as recognise:
            with closing((await recognise("B")).reader) as reader:
                return await until(lambda: bgp_paths(reader), bool)

    assert [path.as_path for path in asyncio.run(main())["198.51.100.0/24"]] == [(65546,)]


def test_a_roa_table_is_no_part_of_the_routes(tmp_path):
    async def main():
        async with watched((INPUTS / "watch-bird-roa.yaml").read_text(), tmp_path) as recognise:
            with closing((await recognise("B")).reader) as reader:
                paths = await until(lambda: bgp_paths(reader), lambda paths: len(paths) == 18)
                assert {path.as_path for each in paths.values() for path in each} == {(65546,)}
                assert {route.source for each in (await reader.rib()).values() for route in each} == {"bgp"}
            with closing((await recognise("C")).reader) as reader:
                await reader.consoles["bird"].ask(b"disable connected\n")
                assert await reader.rib() == {}

    asyncio.run(main())
