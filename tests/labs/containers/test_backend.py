"""Labs on containerlab behave as those in namespaces do."""

import asyncio
import json
import shutil

import pytest
from docker.types import Mount

from orchestrator.backends.containerlab.images import ensure_image
from orchestrator.backends.lab import MANAGEMENT_ADDRESSES
from orchestrator.errors import BadInput
from orchestrator.images.obtain import identify, obtain
from orchestrator.scenario.load import load_scenarios
from orchestrator.sweep.run import RunOptions, run_sweep
from tests.labs.test_segments import MEMBERS, who_hears_each_segment

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("docker")]

STATIC_LOOP = """
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, host: {}}
links: [[A, host]]
steps:
  - together: [{static: {at: A, prefix: P, via: host}}, {static: {at: host, prefix: P, via: A}}]
"""


def outcome(result):
    flaps = any(finding.kind == "oscillation" for finding in result.findings)
    found = [
        (f.kind, f.prefix, () if flaps else f.routers, getattr(f, "confirmed", None)) for f in result.findings
    ]
    return result.status, found, None if flaps else [trial.next_hops for trial in result.trials]


def test_the_same_findings_over_ssh_as_in_namespaces(tmp_path, traces):
    names = ["wheel-loop", "vendor-guideline-flap", "over-ride", "bgp-over-static"]
    scenarios = load_scenarios(names, ["base"])
    contained, embedded = (
        run_sweep(scenarios, RunOptions(backend=backend, out=tmp_path / backend)).results.results
        for backend in ("containerlab", "namespace")
    )
    assert [[finding.kind for finding in result.findings] or result.reason for result in contained] == [
        ["loop"],
        ["oscillation"],
        ["blackhole"],
        ["order-dependent"],
    ]
    assert list(map(outcome, contained)) == list(map(outcome, embedded))
    logs = [log.read_text() for log in (tmp_path / "containerlab").rglob("boot.log")]
    assert len(logs) >= 17
    assert all("Accepted publickey for root" in log for log in logs)
    assert not traces(tmp_path)


def test_lockstep_keeps_containers_in_step(tmp_path):
    scenarios = load_scenarios(["two-stable-states"], ["in-step"])
    (result,) = run_sweep(scenarios, RunOptions(backend="containerlab", out=tmp_path)).results.results
    assert [finding.kind for finding in result.findings] == ["oscillation"], result.reason
    assert result.findings[0].routers == ("a", "b")


def test_a_kept_lab_is_sealed_unprivileged_and_keeps_management_out(docker, flaplab, tmp_path, traces):
    # With iBGP between loopbacks, an open `redistribute` lets the most of the lab's own addresses through.
    (tmp_path / "s.yaml").write_text("""
prefixes: {P: 198.51.100.0/24, Q: "2001:db8::/32"}
routers: {A: {}, B: {software: bird}}
instances: {igp: {protocol: ospf, links: [[A, B]]}}
bgp: {sessions: [{peers: [A, B]}]}
redistribute: [{at: A, from: connected, into: igp}, {at: A, from: connected, into: bgp}]
steps: [{originate: {at: A, prefix: [P, Q]}}]
""")
    try:
        done = flaplab(
            "run", "s.yaml", "--backend", "containerlab", "--keep", "--pcap", "--json", "--out", "out"
        )
        (result,) = json.loads(done.stdout)["results"]
        assert result["status"] == "pass", result["reason"]
        assert result["trials"][0]["next_hops"] == {
            "198.51.100.0/24": {"B": ["A"]},
            "2001:db8::/32": {"B": ["A"]},
        }

        def inside(router, script):
            done = flaplab("shell", router, "--", "sh", "-c", script)
            assert done.returncode == 0, done.stderr
            return done.stdout

        (name,) = {thing for thing in traces(tmp_path) if str(thing).startswith("flaplab-")}
        network = docker.networks.get(name)
        subnet = network.attrs["IPAM"]["Config"][0]["Subnet"]
        assert network.attrs["Internal"]
        settings = {c.labels["clab-node-name"]: c.attrs["HostConfig"] for c in network.containers}
        assert {router: (own["Privileged"], own["CapAdd"]) for router, own in settings.items()} == {
            "A": (False, ["CAP_NET_ADMIN", "CAP_NET_RAW", "CAP_SYS_ADMIN"]),
            "B": (False, ["CAP_NET_ADMIN", "CAP_NET_RAW"]),
        }
        for router in "AB":
            routes = inside(router, "ip route show table all")
            assert subnet in routes
            assert "default" not in routes
        heard = inside("B", "birdc show route where source != RTS_DEVICE")
        assert "198.51.100.0/24" in heard
        assert subnet not in heard
        files = "forwarding rp_filter accept_local ../../../ipv6/conf/eth1/forwarding"
        assert inside("B", f"cd /proc/sys/net/ipv4/conf/eth1; cat {files}").split() == ["1", "0", "1", "1"]
        assert "OSPFv2" in inside("A", "tcpdump -nr packets.pcap")
        assert not inside("A", f"tcpdump -nr packets.pcap net {MANAGEMENT_ADDRESSES}")
    finally:
        ended = flaplab("down")
    assert ended.returncode == 0
    assert not traces(tmp_path)


def test_containerlab_alone_deploys_a_rendered_folder(docker, deployed, flaplab, tmp_path, eventually):
    (tmp_path / "s.yaml").write_text(f"""
name: rendered-{tmp_path.parent.name}
prefixes: {{P: 198.51.100.0/24}}
routers: {{A: {{asn: 1}}, "NO": {{asn: 2}}}}
bgp: {{sessions: [{{peers: [A, "NO"]}}]}}
steps: [{{originate: {{at: A, prefix: P, into: bgp}}}}]
""")
    assert flaplab("render", "s.yaml", "--backend", "containerlab", "--out", "first").returncode == 0
    topology = shutil.move(tmp_path / "first", tmp_path / "moved") / "lab.clab.yml"
    with deployed(topology):
        router = docker.containers.get(f"clab-rendered-{tmp_path.parent.name}-NO")
        eventually(lambda: b"proto bgp" in router.exec_run("ip route show 198.51.100.0/24").output)
        assert router.exec_run("ping -c 1 -w 10 198.51.100.1").exit_code == 0
        interfaces = router.exec_run("ip link").output
        assert (b"eth1" in interfaces, b"eth0" in interfaces) == (True, False)


@pytest.fixture(scope="module")
def foreign_image(docker):
    """Makes an image as a user's might be: no sshd, no fast clock, and root in none of FRR's groups."""
    made = []

    def make(name, script=""):
        strip = "rm -r /usr/sbin/sshd /usr/lib/flaplab /usr/local/bin/tcpdump; sed -i 's/:0:root,frr/:0:/; "
        strip += "s/frrvty:x:0:/frrvty:x:101:frr/' /etc/group; "
        container = docker.containers.create(
            ensure_image(obtain("frr")),
            ["sh", "-ec", strip + script],
            network_mode="none",
            mounts=[Mount("/mnt/busybox", shutil.which("busybox"), "bind", read_only=True)],
        )
        container.start()
        assert container.wait()["StatusCode"] == 0, container.logs()
        made.append(container.commit("flaplab-test", name, changes=['ENTRYPOINT ["false"]']))
        container.remove()
        return f"frr=docker:flaplab-test:{name}"

    yield make
    for image in made:
        image.remove(force=True)


def test_a_users_image_is_lent_a_clock_or_runs_in_real_time(foreign_image, run_yaml, traces):
    # As on Alpine, the tools are BusyBox's. This zebra then drops what is preloaded, as if it were static.
    # Not its shell, since Debian builds that to prefer BusyBox's own `ip`.
    tools = "sed grep date sleep cat tail env ls mkdir rm"
    busybox = f"cp /mnt/busybox /usr/bin; for tool in {tools}; do busybox ln -sf busybox /usr/bin/$tool; done"
    wrapper = """printf '#!/bin/sh\\nLD_PRELOAD= exec /moved/zebra "$@"\\n' >zebra; chmod +x zebra"""
    deaf = f"; mkdir /moved; cd /usr/lib/frr; mv zebra /moved; {wrapper}"
    software = (foreign_image("glibc"), foreign_image("busybox", busybox + deaf))
    run = run_yaml(STATIC_LOOP, software=software, backend="containerlab")
    lent, real = run.results.results
    for result in (lent, real):
        assert [(f.kind, f.routers, f.confirmed) for f in result.findings] == [
            ("loop", ("A", "host"), True)
        ], result.reason
        assert result.version == "8.4.4"
    assert ([note.kind for note in lent.notes], lent.trials[0].clock) == (["no-ssh"], "steady")
    assert ([note.kind for note in real.notes], real.trials[0].speed) == (["no-ssh", "real-time"], 1)
    assert not traces(run.folder)


def test_an_image_that_cannot_serve_is_refused_with_the_reason(foreign_image):
    for name, reason in (
        ("frr=docker:flaplab-test:absent", "docker pull flaplab-test:absent"),
        ("frr=docker:{{.x}}", "not the name of an image"),
        (foreign_image("no-ip", "rm /usr/bin/ip"), "lacks the 'ip' of iproute2"),
        (f"bird=docker:{ensure_image(obtain('frr'))}", "holds no bird"),
    ):
        with pytest.raises(BadInput, match=reason):
            identify(name)


def test_segments_of_any_number_of_ends(tmp_path, traces):
    assert asyncio.run(who_hears_each_segment("containerlab", tmp_path)) == MEMBERS
    assert not traces(tmp_path)
