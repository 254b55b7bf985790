"""Lost contact never reads as quiet, and however a run ends, Docker is left as it was."""

import asyncio
import json
import os
import signal
from dataclasses import replace

import pytest

from orchestrator.backends.containerlab.deploy import deploy
from orchestrator.backends.lab import LabSpec, NodeSpec
from orchestrator.errors import HostTrouble
from orchestrator.images.obtain import obtain
from orchestrator.topology.model import Endpoint, Node, Segment, Topology

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("docker")]


@pytest.fixture
def start(docker, flaplab_process, tmp_path, eventually):
    """Starts a run on containerlab, and returns once a file under its folder holds some text."""

    def run(out, window, file="history.jsonl", text='"effect"'):
        (tmp_path / f"{out}.yaml").write_text(f"""
prefixes: {{P: 198.51.100.0/24}}
routers: {{A: {{}}, B: {{}}}}
links: [[A, B]]
window: {window}
steps: [{{together: [{{originate: {{at: A, prefix: P}}}}, {{static: {{at: B, prefix: P, via: A}}}}]}}]
""")
        arguments = ["--backend", "containerlab", "--speed", 2, "--json", "--out", out]
        process = flaplab_process("run", f"{out}.yaml", *arguments, start_new_session=True)
        eventually(lambda: any(text in found.read_text() for found in (tmp_path / out).rglob(file)))
        return process

    return run


@pytest.fixture
def router_b(docker):
    def find(folder):
        (topology,) = folder.rglob("lab.clab.yml")
        return docker.containers.get(f"clab-{topology.read_text().split()[1]}-B")

    return find


def kill_sshd(router):
    for pid, words in router.top(ps_args="-o pid,args")["Processes"]:
        if words.startswith("sshd:"):
            os.kill(int(pid), signal.SIGKILL)


def test_a_killed_sshd_ends_in_a_reconnection_or_no_verdict(start, router_b, tmp_path, traces):
    returns = start("returns", window=30)
    kill_sshd(router_b(tmp_path / "returns"))
    stays_dead = start("stays-dead", window=30)
    router = router_b(tmp_path / "stays-dead")
    assert router.exec_run("rm /usr/sbin/sshd").exit_code == 0
    kill_sshd(router)

    (result,) = json.loads(returns.communicate(timeout=300)[0])["results"]
    assert result["status"] == "pass", result["reason"]
    assert [(note["kind"], note["routers"]) for note in result["notes"]] == [("observation-gap", ["B"])]
    (history,) = (tmp_path / "returns").rglob("history.jsonl")
    last = {event.get("event"): event for event in map(json.loads, history.read_text().splitlines())}
    assert last["effect"]["t"] < last["gap"]["t"] <= last["checkpoint"]["t"] - 30

    (result,) = json.loads(stays_dead.communicate(timeout=300)[0])["results"]
    assert (stays_dead.returncode, result["status"], result["findings"]) == (3, "inconclusive", [])
    assert "lost sight of B" in result["reason"]
    assert not traces(tmp_path)


def test_a_deploy_that_fails_halfway_leaves_nothing(tmp_path, traces):
    sound = obtain("frr")
    broken = replace(sound, mounts=(f"{tmp_path}:/usr/bin/ip",))  # Docker cannot put a folder on a file
    nodes = (NodeSpec("A", sound, tmp_path / "A"), NodeSpec("B", broken, tmp_path / "B"))
    for node in nodes:
        node.folder.mkdir()

    link = Segment((Endpoint("A", "eth1"), Endpoint("B", "eth1")))

    async def attempt():
        async with deploy(LabSpec(tmp_path, Topology({n: Node(n) for n in "AB"}, (link,)), nodes)):
            pass

    with pytest.raises(HostTrouble, match=r"(?s)containerlab could not deploy.*directory"):
        asyncio.run(attempt())
    assert (tmp_path / "A/boot.log").exists()
    assert not traces(tmp_path)


def test_ctrl_c_in_the_middle_of_a_deploy_leaves_nothing(start, tmp_path, traces):
    process = start("out", 3000, "containerlab.log", "Creating container")
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert not traces(tmp_path)


def test_clean_removes_what_kill_left_and_nothing_else(start, looped, docker, flaplab, tmp_path, traces):
    killed, going = start("killed", 3000), start("going", 3000)
    killed.kill()
    killed.wait()
    lookalike = docker.networks.create(f"flaplab-{tmp_path.parent.name}", internal=True)
    try:
        in_use = traces(tmp_path / "going")
        assert len(traces(tmp_path / "killed")) == len(in_use) > 3
        done = flaplab("clean")
        assert done.returncode == 0, done.stderr
        assert not traces(tmp_path / "killed")
        assert set(traces(tmp_path / "going")) == set(in_use)
        assert all(docker.containers.get(node.id).status == "running" for node in looped[1].values())
        assert docker.networks.get(lookalike.id)
    finally:
        lookalike.remove()
        os.killpg(going.pid, signal.SIGINT)
        going.communicate(timeout=120)
    assert going.returncode == 130
    assert not traces(tmp_path)
