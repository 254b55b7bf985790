"""How long a network is watched before it is called quiet or oscillating."""

from orchestrator.history.events import Thresholds

_SHORTEST_HORIZON = 300.0  # protocol seconds of recurring change before it is called an oscillation
# The kernel's own timers are not sped up, so each wait also has a floor in real seconds.
_SHORT_WINDOW_REAL_SECONDS, _WINDOW_REAL_SECONDS = 0.25, 1.0


def for_a_verdict(window: float, speed: float) -> Thresholds:
    window = max(window, _WINDOW_REAL_SECONDS * speed)
    return Thresholds(window, max(2 * window, _SHORTEST_HORIZON))


def between_steps(short_window: float, speed: float) -> Thresholds:
    window = max(short_window, _SHORT_WINDOW_REAL_SECONDS * speed)
    return Thresholds(window, 3 * window)
