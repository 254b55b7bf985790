import json
import shutil
from pathlib import Path

import pytest

from orchestrator import api
from orchestrator.errors import BrokenInstallation
from orchestrator.images.inventory import cache_entry, remove_entry
from orchestrator.images.obtain import identify, obtain
from orchestrator.images.own.root import state_folders
from orchestrator.images.own.tree import Tree

pytestmark = pytest.mark.lab
_GLIBC = ("libc.so", "libm.so", "ld-linux")


@pytest.fixture
def prefix(tmp_path):
    """What 'make install' leaves of an FRR without RIP: it rests on the host's C library."""
    packaged, prefix = Tree(obtain("frr").root, "frr"), tmp_path / "my build"
    programs = {name: packaged.program(name) for name in ("zebra", "ospfd", "vtysh")}
    libraries = packaged.libraries(programs.values())
    for folder, files in (("sbin", programs), ("lib", libraries)):
        (prefix / folder).mkdir(parents=True)
        for name, file in files.items():
            if not name.startswith(_GLIBC):
                shutil.copy(file, prefix / folder / name)
    (prefix / "notes.txt").write_text("not for routers")
    yield prefix
    remove_entry(cache_entry(f"frr={prefix}"))


def test_a_prefix_finds_the_loop_and_records_its_version(flaplab, prefix):
    done = flaplab("run", "wheel-loop", "--variant", "base", "--software", "frr=my build", "--json")
    (result,) = json.loads(done.stdout)["results"]
    assert (result["status"], result["findings"][0]["routers"]) == ("pass", ["B", "D", "C"])
    assert (result["software"], result["version"]) == ("frr=my build", obtain("frr").version)

    listed = json.loads(flaplab("software", "list", "--json").stdout)["software"]
    assert f"frr={prefix}" in [entry["name"] for entry in listed]
    assert flaplab("software", "remove", "frr=my build").stdout == "Removed frr=my build.\n"
    assert (prefix / "sbin/zebra").exists()


def test_one_router_runs_a_prefix_and_sees_nothing_else_of_the_host(prefix, tmp_path):
    (tmp_path / "s.yaml").write_text(f"""
prefixes: {{P: 198.51.100.0/24}}
routers: {{A: {{software: 'frr={prefix}'}}, B: {{software: 'bird={obtain("bird-3").root}'}}}}
links: [[A, B]]
steps: [{{originate: {{at: A, prefix: P}}}}, {{static: {{at: B, prefix: P, via: A}}}}]
""")
    with api.lab(tmp_path / "s.yaml", out=tmp_path / "out") as lab:
        assert lab.next_hops("B", "P") == ("A",)
        assert "198.51.100.0/24 is directly connected" in lab.run("A", "vtysh", "-c", "show ip route").output
        assert "BIRD version 3." in lab.run("B", "bird", "--version").output
        for hidden in (prefix / "notes.txt", Path(__file__), Path(shutil.which("apt-get"))):
            assert (hidden.exists(), lab.run("A", "test", "-e", str(hidden)).status) == (True, 1)


def test_a_rebuild_is_noticed_and_leaves_the_running_copy_alone(prefix):
    first = obtain(f"frr={prefix}")
    assert obtain(f"frr={prefix}").root == first.root
    old, new = first.version.encode(), b"9" + first.version[1:].encode()
    library = prefix / "lib/libfrr.so.0"
    for file in (library, prefix / "sbin/zebra"):
        file.write_bytes(file.read_bytes().replace(old, new))
    assert identify(f"frr={prefix}").version == new.decode()
    assert old in (first.root / "opt/own/lib/libfrr.so.0").read_bytes()


def test_a_daemon_that_was_not_built_is_unsupported(prefix, tmp_path):
    run = api.run("frr-12905", variant="one-ospf-instance", software=f"frr={prefix}", out=tmp_path / "out")
    assert run.results[0].status == "unsupported"
    assert run.results[0].reason == f"frr={prefix} was built without ripd (at C and R)"


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (shutil.rmtree, "is no folder"),
        (lambda prefix: (prefix / "sbin/zebra").unlink(), "holds no zebra"),
        (lambda prefix: (prefix / "sbin/zebra").write_text("#!/bin/sh\n"), "zebra is a script or is damaged"),
        (lambda prefix: (prefix / "lib/libfrr.so.0").unlink(), "needs libfrr.so.0"),
        (lambda prefix: shutil.copy("/bin/sync", prefix / "sbin/zebra"), "names no version"),
    ],
)
def test_a_broken_prefix_is_explained(prefix, damage, complaint):
    damage(prefix)
    with pytest.raises(BrokenInstallation, match=complaint):
        identify(f"frr={prefix}")


@pytest.mark.parametrize(
    ("options", "folders"),
    [
        ("", ["/usr/local/var", "/usr/local/etc"]),
        ("'--prefix=/opt/frr' '--disable-doc'", ["/opt/frr/var", "/opt/frr/etc"]),
        ("--prefix=/usr --localstatedir=${prefix}/var --localstatedir=/run/quagga", ["/run/quagga"]),
        ("'--prefix=/p' '--localstatedir=${prefix}/s' '--runstatedir=/r'", ["/p/s", "/r"]),
        ("--localstatedir=/../../x", ["/x"]),
    ],
)
def test_state_folders_follow_the_configure_options(options, folders):
    assert state_folders(f"zebra version 9.1\nconfigured with:\n\t{options}") == folders
