import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCENARIO = """
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}, C: {}}
links: [[A, B], [B, C]]
steps:
  - together:
      - originate: {at: A, prefix: P}
      - static: {at: B, prefix: P, via: A, distance: 20}
      - static: {at: C, prefix: P, via: B}
  - check: {P: {findings: [], next_hop: {B: A}}}
  - static: {at: B, prefix: P, via: C, distance: 10}
expect: {P: {findings: [loop], loop: [B, C]}}
variants:
  ospf: {instances: {igp: {protocol: ospf, links: [[A, B]]}}}
"""


@pytest.mark.lab
@pytest.mark.parametrize(
    ("plugin", "no_ospf"),
    [
        ("examples/flaplab-linux", "linux-6 does not support OSPF"),
        ("tests/outside/released-plugin", "plain Linux speaks no routing protocol"),
    ],
    ids=["example", "released"],
)
def test_a_plugin_is_installed_fetched_run_and_removed(plugin, no_ospf, flaplab, tmp_path):
    install = ["install", "--quiet", "--no-deps", "--target", tmp_path / "site", ROOT / plugin]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    path = os.pathsep.join(map(str, (ROOT, tmp_path / "site")))
    env = {"PYTHONPATH": path, "FLAPLAB_CACHE": str(tmp_path / "cache")}

    def cached():
        listed = json.loads(flaplab("software", "--json", env=env).stdout)["software"]
        return {entry["name"]: entry["cached"] for entry in listed}["linux-6"]

    assert flaplab("software", "fetch", "linux", env=env).stdout.startswith("linux-6 6.1")
    assert cached()
    (tmp_path / "s.yaml").write_text(SCENARIO)
    done = flaplab("run", "s.yaml", "--software", "linux", "--json", env=env)
    loop, ospf = json.loads(done.stdout)["results"]
    assert (loop["status"], loop["findings"][0]["confirmed"]) == ("pass", True), done.stderr
    assert (ospf["status"], ospf["reason"]) == ("unsupported", f"{no_ospf} (at A and B)")
    assert flaplab("software", "remove", "linux-6", env=env).stdout == "Removed linux-6.\n"
    assert not cached()


def test_a_family_that_cannot_be_loaded_is_named(flaplab, tmp_path):
    (info := tmp_path / "broken-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[flaplab.families]\nbroken = no_such_module:FAMILY\n")
    done = flaplab("render", "wheel-loop", "--software", "broken")
    assert done.returncode == 3
    assert done.stderr.startswith("cannot load the router family 'broken' from no_such_module:FAMILY")
    assert flaplab("render", "wheel-loop").returncode == 0
