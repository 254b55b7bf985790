"""up, shell, down, --keep and --pcap, in namespaces."""

import json
import os
import pty

import pytest

from orchestrator.backends.kept import kept_labs

pytestmark = pytest.mark.lab

SCENARIO = """
name: pair
prefixes: {P: 198.51.100.0/24}
routers: {A: {asn: 1}, B: {asn: 2}}
bgp: {sessions: [{peers: [A, B]}]}
steps: [{originate: {at: A, prefix: P, into: bgp}}]
"""


@pytest.fixture(autouse=True)
def _scenario_and_own_list_of_labs(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "s.yaml").write_text(SCENARIO)
    yield
    for lab in kept_labs():
        lab.take_down()


def test_a_lab_outlives_up_and_ends_with_down(flaplab, flaplab_process, descendants, alive, eventually):
    assert flaplab("up", "s.yaml", "--speed", 20).stdout == "pair\n"
    eventually(lambda: "proto bgp" in flaplab("shell", "B", "--", "ip", "route").stdout)
    assert "198.51.100.0/24" in flaplab("shell", "B", "--", "vtysh", "-c", "show ip bgp").stdout
    assert flaplab("shell", "B", "--", "ping", "-c1", "-w10", "198.51.100.1").returncode == 0
    wrong = flaplab("shell", "b")
    assert (wrong.returncode, wrong.stderr) == (2, "pair has no router 'b'; did you mean 'B'?\n")

    ours, theirs = pty.openpty()
    shell = flaplab_process("shell", "A", stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True)
    os.write(ours, b"test -t 0 && test $HOSTNAME = A && test -e frr.conf && exit 7; exit 1\n")
    assert shell.wait(120) == 7
    os.close(ours)
    os.close(theirs)

    (lab,) = kept_labs()
    processes = descendants(int(lab.handle["lab"].split()[1].partition(":")[0]))
    assert [*processes.values()].count("bgpd") == 2
    assert flaplab("down").returncode == 0
    assert not alive(processes)
    assert "no lab is up" in flaplab("shell", "A").stderr


def test_keep_and_pcap(flaplab, tmp_path):
    done = flaplab("run", "s.yaml", "--keep", "--pcap", "--repeat", 2, "--json")
    assert json.loads(done.stdout)["results"][0]["status"] == "pass"
    assert sorted(lab.name for lab in kept_labs()) == ["pair", "pair-2"]
    assert "flaplab down pair-2" in done.stderr
    assert "several labs are up" in flaplab("down").stderr
    packets = flaplab("shell", "B", "--lab", "pair-2", "--", "tcpdump", "-vnr", "packets.pcap").stdout
    assert "Open Message" in packets
    assert "198.51.100.0/24" in packets
    assert flaplab("down", "--all").returncode == 0
    assert not kept_labs()


def test_too_many_labs_are_not_kept(flaplab, tmp_path):
    done = flaplab("run", "s.yaml", "--keep", "--repeat", 9)
    assert (done.returncode, (tmp_path / "flaplab-runs").exists()) == (2, False)
    assert "--keep" in done.stderr


def test_a_refused_config_leaves_no_lab_up(flaplab, tmp_path):
    (tmp_path / "s.yaml").write_text(SCENARIO.replace("{asn: 1}", "{asn: 1, config: {frr: no such line}}"))
    done = flaplab("up", "s.yaml")
    assert (done.returncode, kept_labs()) == (2, [])
    assert "no such line" in done.stderr


def test_doctor_names_what_mends_a_missing_part(flaplab, tmp_path):
    environment = {"DOCKER_HOST": f"unix://{tmp_path}/absent.sock", "PATH": "/usr/bin:/usr/sbin"}
    ready, lacking = (
        flaplab("doctor", "--backend", name, env=environment) for name in ("namespace", "containerlab")
    )
    assert (ready.returncode, lacking.returncode) == (0, 3)
    assert "sudo systemctl start docker" in lacking.stdout
    run = flaplab("render", "s.yaml", "--out", "plain", env=environment)
    assert run.returncode == 0
    assert "flaplab/frr-8.4:latest" in (tmp_path / "plain/lab.clab.yml").read_text()
