"""How fast a lab's clocks may run, and how long a stall the routers forgive."""

import os
from typing import Literal

from orchestrator.errors import BadInput

ClockKind = Literal["jump", "steady", "real"]
Speed = float | Literal["jump"]

HIGHEST_SPEED = 1000
# Protocol seconds. Half of what OSPF's stock timers forgive before they drop a neighbour.
LAG_LIMIT = 15.0
LAG_LIMITS_PER_ROUND = 3
_TOP_STEADY_SPEED = 20.0  # beyond it, milliseconds of SSH become seconds that the protocols can see
_ROUTERS_TIMES_SPEED_PER_CORE = 500.0  # a lab converges in bursts
_PREFIXES_TIMES_SPEED = 20_000.0  # dumping a large table stalls a daemon


def checked_speed(speed: float) -> float:
    if not (isinstance(speed, int | float) and 1 <= speed <= HIGHEST_SPEED):
        raise BadInput(f"the speed is a number from 1 to {HIGHEST_SPEED}, not {speed!r}")
    return speed


def lag_limit(lockstep: float) -> float:
    """In lockstep, a router that stalls for much of a round may answer in the next, and fall out of step."""
    return min(LAG_LIMIT, lockstep / LAG_LIMITS_PER_ROUND) if lockstep else LAG_LIMIT


def steady_speed(routers: int, prefixes: int, lockstep: float) -> float:
    """For a lab whose clock cannot jump."""
    by_size = min(_ROUTERS_TIMES_SPEED_PER_CORE * cores() / routers, _PREFIXES_TIMES_SPEED / prefixes)
    return max(1, round(min(_TOP_STEADY_SPEED, by_size) * lag_limit(lockstep) / LAG_LIMIT))


def cores() -> int:
    return len(os.sched_getaffinity(0))
