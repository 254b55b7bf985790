"""How fast a lab's clocks may run, and how long a stall the routers forgive."""

import os

from orchestrator.errors import BadInput

HIGHEST_SPEED = 1000
# Protocol seconds. Half of what OSPF's stock timers forgive before they drop a neighbour.
LAG_LIMIT = 15.0
LAG_LIMITS_PER_ROUND = 3
# Beyond these, milliseconds of real latency become seconds that the protocols can see.
_TOP_SPEED, _TOP_SPEED_ELSEWHERE = {"namespace": 80.0}, 20.0
_ROUTERS_TIMES_SPEED_PER_CORE = 500.0  # a lab converges in bursts
_PREFIXES_TIMES_SPEED = 20_000.0  # dumping a large table stalls a daemon


def checked_speed(speed: float) -> float:
    if not (isinstance(speed, int | float) and 1 <= speed <= HIGHEST_SPEED):
        raise BadInput(f"the speed is a number from 1 to {HIGHEST_SPEED}, not {speed!r}")
    return speed


def lag_limit(lockstep: float) -> float:
    """In lockstep, a router that stalls for much of a round may answer in the next, and fall out of step."""
    return min(LAG_LIMIT, lockstep / LAG_LIMITS_PER_ROUND) if lockstep else LAG_LIMIT


def top_speed(backend: str, routers: int, prefixes: int, lockstep: float) -> float:
    ceiling = min(
        _TOP_SPEED.get(backend, _TOP_SPEED_ELSEWHERE),
        _ROUTERS_TIMES_SPEED_PER_CORE * cores() / routers,
        _PREFIXES_TIMES_SPEED / prefixes,
    )
    return ceiling * lag_limit(lockstep) / LAG_LIMIT


def cores() -> int:
    return len(os.sched_getaffinity(0))
