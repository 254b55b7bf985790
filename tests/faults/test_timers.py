"""The window outlasts each timer that can change a route, and no other number."""

import pytest

from orchestrator.history.events import Checkpoint, StepStarted
from orchestrator.history.store import read_history
from orchestrator.software.family import Timers
from orchestrator.software.timers import timers_of
from tests.faults.conftest import INPUTS


@pytest.mark.parametrize(
    ("protocol", "config", "short_window", "window"),
    [
        ("bgp", "neighbor 10.0.0.1 maximum-prefix 1000 75 restart 5", 20, 500),
        ("bgp", "neighbor hold timers 100 600", 20, 620),
        ("bgp", "timers bgp 100 300", 20, 320),
        ("bgp", "neighbor 10.0.0.1 timers connect 400", 20, 420),
        ("bgp", "bgp dampening", 20, 3800),
        ("bgp", "bgp dampening 2", 20, 680),
        ("bgp", "bgp dampening 1 750 2000 3", 20, 380),
        ("bgp", "bgp dampening 45 750 2000 255", 20, 15500),
        ("bgp", "bgp graceful-restart", 20, 680),
        ("bgp", "bgp long-lived-graceful-restart stale-time 900", 20, 1100),
        ("bgp", "neighbor 10.0.0.1 advertisement-interval 100", 220, 420),
        ("bgp", "bgp route-map delay-timer 305", 320, 620),
        ("bgp", "coalesce-time 101000", 120, 220),
        ("bgp", "bgp max-med on-startup 300 5000", 20, 320),
        ("isis", "lsp-timers gen-interval 90 refresh-interval 900 max-lifetime 1200", 100, 160),
        ("ospf", "max-metric router-lsa on-startup 600", 20, 620),
        ("ospf", "ip ospf dead-interval 400", 20, 420),
        ("ospf", "ipv6 ospf6 hello-interval 100", 20, 420),
        ("ospf", "timers throttle spf 200 1000 65000", 80, 140),
        ("ospf", "graceful-restart", 20, 200),
        ("isis", "set-overload-bit on-startup 300", 40, 340),
        ("isis", "isis hello-multiplier level-2 100", 40, 340),
        ("isis", "isis hello-interval 20\nisis hello-multiplier 30", 40, 640),
        ("isis", "lsp-gen-interval level-2 120", 130, 220),
        ("rip", "timers basic 30 600 400", 50, 1050),
        ("bgp", "hold time 900; neighbor 10.0.0.1 as 65001;", 20, 920),
        ("bgp", "error wait time 60,1200;", 20, 1220),
        ("bgp", "protocol bgp mine { local as 1; }", 20, 320),
        ("bgp", "long lived graceful restart yes;", 20, 3800),
        ("bgp", "long lived graceful restart; long lived stale time 100;", 20, 300),
        ("bgp", "define MINUTE = 60; define LONG = 10 * MINUTE; hold time (LONG + 30);", 20, 650),
        ("ospf", 'interface "eth1" { cost 9000; hello 20; dead count 10; };', 20, 220),
        ("ospf", "min rx interval 30000 ms; multiplier 10;", 20, 320),
        ("rip", "timeout time 500; garbage time 400;", 50, 950),
        ("ospf", "some-new-timer 3 minutes", 200, 380),
    ],
)
def test_a_timer_that_can_change_a_route(protocol, config, short_window, window):
    timers = timers_of({protocol}, config.splitlines())
    assert (timers.short_window, timers.window) == (short_window, window)
    assert timers.reason
    assert timers.reason in config


def test_conditional_advertisement_paces_added_routes():
    line = "neighbor 10.0.0.1 advertise-map out non-exist-map up"
    assert timers_of({"bgp"}, [line]).short_window == 80
    assert timers_of({"bgp"}, [line, "bgp conditional-advertisement timer 5"]).short_window == 25


@pytest.mark.parametrize(
    "line",
    [
        "max-lsp-lifetime 65535",
        "lsp-refresh-interval 65000",
        "refresh timer 1800",
        "ip ospf transmit-delay 900",
        "ip ospf dead-interval minimal hello-multiplier 20",
        "ipv6 nd ra-interval 1800",
        "exec-timeout 600",
        "ip pim override-interval 30000",
        "max-metric router-lsa on-shutdown 100",
        "max-metric router-lsa administrative",
        "graceful-restart helper supported-grace-time 1800",
        "bgp graceful-restart-disable",
        "bgp minimum-holdtime 900",
        "no bgp dampening",
        "no neighbor 10.0.0.1 timers 300 900",
        "show bgp ipv4 dampening dampened-paths",
        "neighbor wait remote-as 65001",
        "neighbor dampening remote-as 65001",
        "neighbor 10.0.0.1 maximum-prefix 5000 80 warning-only",
        "neighbor 10.0.0.1 description hold time 900",
        "route-map hold-down permit 1000",
        "redistribute static route-map delay metric 5000",
        "ip prefix-list uptime seq 5000 permit 10.0.0.0/8",
        "ip protocol rip route-map mine",
        "set metric 16000",
        "! timers bgp 300 900",
        "timers throttle spf 50 200 5000",
        "gc threshold 5000; scan time 600; error forget time 3600;",
        "import limit 5000 action restart; # hold time 900;",
        "/* hold time 900; */ graceful restart off;",
        'description "x; hold time 900";',
        "define hold = 65000; neighbor 10.0.0.1 as hold;",
        "min rx interval 100000 us;",
    ],
)
def test_a_line_that_changes_no_wait(line):
    assert timers_of({"ospf"}, [line]) == Timers(20, 80)


@pytest.mark.parametrize(
    ("protocol", "line"),
    [("rip", "timers basic 30 180 120"), ("bgp", "timers bgp 60 180"), ("isis", "isis hello-interval 3")],
)
def test_a_stock_timer_written_out_changes_no_wait(protocol, line):
    assert timers_of({protocol}, [line]) == timers_of({protocol}, [])


@pytest.mark.lab
def test_the_lifetime_of_an_lsp_is_not_waited_for(run_yaml):
    (result,) = run_yaml((INPUTS / "long-isis-lifetime.yaml").read_text()).results.results
    assert (result.status, result.findings, result.notes) == ("pass", (), ())
    assert result.trials[0].window == 80


@pytest.mark.lab
def test_a_timer_in_minutes_is_outlasted(run_yaml):
    run = run_yaml((INPUTS / "timer-in-minutes.yaml").read_text())
    (result,) = run.results.results
    times = {type(event): event.t for event in read_history(run.folder / result.trials[0].folder).events}
    assert times[Checkpoint] - times[StepStarted] > 300
    (note,) = (note for note in result.notes if note.kind == "long-window")
    assert "maximum-prefix 1 restart 5" in note.summary
