"""No verdict rests on a daemon that does not follow the lab's clock, or that has stopped."""

import json
import os
import signal
import struct
import time
from dataclasses import replace
from pathlib import Path

import pytest

from orchestrator.clock.library import PAGE
from orchestrator.software.family import Daemon, Timers, family

pytestmark = pytest.mark.lab

LOOP = """
prefixes: {P: 198.51.100.0/24}
routers: {A: {}, B: {}}
links: [[A, B]]
steps: [{together: [{static: {at: A, prefix: P, via: B}}, {static: {at: B, prefix: P, via: A}}]}]
"""
LISTEN = "socat UNIX-LISTEN:/run/other.sock STDOUT </dev/null &"


@pytest.mark.parametrize(
    ("script", "why"),
    [
        pytest.param("exec env -u LD_PRELOAD sleep 9999", "other does not follow a fast clock", id="static"),
        # It has the library, and reads the clock by it, but waits in a way that the library does not know.
        pytest.param("echo $EPOCHSECONDS; wait", "other does not follow a fast clock", id="unknown-wait"),
        pytest.param(
            "timeout 9999 sleep 9999 & echo $EPOCHSECONDS; read -t 9999 <> <(:)",
            "other calls timer_settime, which cannot be sped up",
            id="kernel-timer",
        ),
    ],
)
@pytest.mark.parametrize("speed", ["auto", 20])
def test_a_daemon_that_ignores_the_clock_puts_the_lab_in_real_time(script, why, speed, run_yaml, monkeypatch):
    bird = family("bird")
    usual = bird.startup

    def with_another_daemon(plan, software):
        other = Daemon("other", ("bash", "-c", f"{LISTEN} {script}"), "/run/other.sock")
        startup = usual(plan, software)
        return replace(startup, daemons=(*startup.daemons, *[other] * (plan.name == "B")))

    monkeypatch.setattr(bird, "startup", with_another_daemon)
    monkeypatch.setattr(bird, "timers", lambda plan, software: Timers(1, 1))
    (result,) = run_yaml(LOOP, software=("bird",), speed=speed).results.results
    assert [finding.kind for finding in result.findings] == ["loop"], result.reason
    (trial,) = result.trials
    assert (trial.clock, trial.speed, trial.discarded) == ("real", 1, ("clock-ignored",))
    assert [(note.kind, note.routers, note.summary) for note in result.notes] == [
        ("real-time", ("B",), f"The lab ran in real time: on B, {why}.")
    ]


def test_a_stopped_daemon_stops_the_jumps_and_costs_the_attempt(
    waiting_lab, descendants, eventually, tmp_path
):
    process = waiting_lab(wait=86400)
    ospfd = next(pid for pid, name in descendants(process.pid).items() if name == "ospfd")
    with Path(f"/proc/{ospfd}/root{PAGE}").open("rb") as page:

        def seconds_ahead():
            return struct.unpack("q", os.pread(page.fileno(), 8, 0))[0] / 1e9

        eventually(lambda: seconds_ahead() > 100)
        os.kill(ospfd, signal.SIGSTOP)
        eventually(lambda: ") T " in Path(f"/proc/{ospfd}/stat").read_text())
        at_the_stop = seconds_ahead()
        while not (given_up := list(tmp_path.glob("out/**/discarded/jump/history.jsonl"))):
            assert process.poll() is None
            time.sleep(0.1)
        assert seconds_ahead() - at_the_stop <= 3
    last = json.loads(given_up[0].read_text().splitlines()[-1])
    assert (last["event"], last["blame"]) == ("stopped", "doubt")
