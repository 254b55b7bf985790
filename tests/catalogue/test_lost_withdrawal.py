"""Forces the race in FRR's zebra that can leave a loop in `single-redistribution-path / disjoint-paths`.

zebra reports that a route has lost to another only once the kernel has taken the new one. If the old
route is deleted before that, the protocol into which it was redistributed is never told.
"""

import ctypes
import json
import os
import re
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import pytest

from orchestrator import api
from orchestrator.software.installation import NODE_FOLDER
from tests.software.conformance import FULL, SOFTWARE

pytestmark = pytest.mark.lab

P = "198.51.100.0/24"
# T prefers R's announcement to E's, so it goes to E only once R has withdrawn.
SCENARIO = f"""
prefixes: {{P: {P}, later: 203.0.113.0/24}}
routers: {{O: {{}}, R: {{}}, T: {{}}, E: {{}}}}
instances:
  one: {{protocol: ospf, links: [[O, R]]}}
  two: {{protocol: ospf, distance: 130, links: [[R, T], [T, E]]}}
redistribute: [{{at: R, from: one, into: two, metric: 10}}]
steps:
  - together:
      - originate: {{at: O, prefix: [P, later], into: one}}
      - originate: {{at: E, prefix: P, into: two, metric: 20}}
      - static: {{at: R, prefix: P, via: T, distance: 200}}
"""
RELEASES = [name for name in SOFTWARE if name.startswith("frr")] if FULL else ["frr-10.3"]
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207
WAIT_FOR_THREADS = 0x40000000  # __WALL


def dataplane_thread(lab, router):
    """The host's number for the thread through which this router's zebra writes to the kernel."""
    found = []
    for process in Path("/proc").iterdir():
        with suppress(OSError):  # most are no router's, and some have just ended
            if (process / f"root{NODE_FOLDER}").samefile(lab.folder / "routers" / router):
                found += [
                    name for name in process.glob("task/*/comm") if name.read_text() == "zebra_dplane\n"
                ]
    (name,) = found
    return int(name.parent.name)


@contextmanager
def paused(thread):
    """A signal would stop all of a process, so one thread is held as a debugger holds it."""
    libc = ctypes.CDLL(None, use_errno=True)

    def ptrace(request):
        assert libc.ptrace(request, thread, None, None) == 0, os.strerror(ctypes.get_errno())

    ptrace(PTRACE_SEIZE)
    ptrace(PTRACE_INTERRUPT)
    os.waitpid(thread, WAIT_FOR_THREADS)
    try:
        yield
    finally:
        ptrace(PTRACE_DETACH)


@pytest.mark.parametrize("software", RELEASES)
@pytest.mark.parametrize(("slow_kernel", "t_goes_to"), [(True, "R"), (False, "E")], ids=["race", "control"])
def test_zebra_loses_a_withdrawal_that_overtakes_the_kernel(slow_kernel, t_goes_to, software, tmp_path):
    (tmp_path / "s.yaml").write_text(SCENARIO)
    with api.lab(tmp_path / "s.yaml", software=software, out=tmp_path / "out") as lab:

        def run(router, *argv):
            done = lab.run(router, *argv)
            assert done.status == 0, done.output
            return done.output

        def offers():
            """R's routes, by distance."""
            routes = json.loads(run("R", "vtysh", "-c", f"show ip route {P} json"))[P]
            return {route["distance"]: route for route in routes}

        assert (lab.next_hops("R", "P"), lab.next_hops("T", "P")) == (("O",), ("R",))
        (floating,) = re.findall(r"^(ip route .*) 200$", run("R", "vtysh", "-c", "show run"), re.MULTILINE)
        with paused(dataplane_thread(lab, "R")) if slow_kernel else nullcontext():
            run("R", "vtysh", "-c", "configure terminal", "-c", f"{floating} 1")
            lab.wait_until(lambda: offers().get(1, {}).get("selected" if slow_kernel else "installed"))
            run("O", "ip", "address", "delete", "198.51.100.1/24", "dev", "stub0")
            lab.wait_until(lambda: 110 not in offers())
        lab.wait_until(lambda: lab.next_hops("R", "P") == ("T",))

        # This news takes the same way, so once it is there, none about P is still to come.
        run("O", "ip", "address", "delete", "203.0.113.1/24", "dev", "stub0")
        lab.wait_until(lambda: not lab.next_hops("T", "later"))

        own = run("R", "vtysh", "-c", "show ip ospf 2 database self-originate")
        ages = re.findall(rf"(\d+) 0x\w+ 0x\w+ E2 {P}", own)
        assert (any(int(age) < 3600 for age in ages), lab.next_hops("T", "P")) == (slow_kernel, (t_goes_to,))
