"""The config statements of FRR, Quagga and BIRD that set a timer, and for how long a route can wait on it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from math import prod

from orchestrator.software.statements import evaluated


class Kind(Enum):
    PACING = auto()  # holds up any news, even of an added route; counted beyond the stock value
    EXPIRY = auto()  # runs after a loss, a reset or the start
    FOLLOW_UP = auto()  # can begin when an expiry has ended with no visible change


@dataclass(frozen=True)
class Timer:
    kind: Kind
    seconds: float
    statement: str


@dataclass(frozen=True)
class _Line:
    """`seconds` gets the numbers that follow the pattern; of a `partner`, the largest is put in front."""

    kind: Kind
    pattern: str
    seconds: Callable[[list[float]], float] = max
    partner: tuple[str, float] | None = None  # another statement's pattern, and its default


@dataclass(frozen=True)
class _Default:
    """A timer that a statement switches on, `unless` another sets it."""

    kind: Kind
    pattern: str
    seconds: float
    unless: str = "(?!)"


_ISIS_HELLO, _ISIS_MULTIPLIER = (rf"(isis|openfabric) hello-{word}" for word in ("interval", "multiplier"))
_BFD_INTERVAL = "(receive|transmit|echo)-interval"
_ON = "( on| yes)?$"
# The first that matches counts.
_RULES = (
    # BGP in FRR and Quagga
    _Line(Kind.PACING, "advertisement-interval", lambda n: 2 * n[0]),
    _Line(Kind.PACING, "update-delay|advertisement-delay|conditional-advertisement timer"),
    _Line(Kind.PACING, "route-map delay-timer|default-originate timer|aggregation timer", lambda n: n[0] - 5),
    _Line(Kind.PACING, "coalesce-time", lambda n: n[0] / 1000 - 1),
    _Line(Kind.EXPIRY, r"timers( bgp| connect| delayopen)?(?= \d)"),
    _Line(Kind.FOLLOW_UP, r"maximum-prefix .*restart", lambda n: 60 * n[0]),
    # In minutes: the half-life, two thresholds, and the longest suppression.
    _Line(Kind.FOLLOW_UP, "dampening", lambda n: 60 * (n[3] if len(n) > 3 else 4 * n[0])),
    _Line(Kind.FOLLOW_UP, "(restart|stalepath|select-defer|rib-stale)-time|grace-period"),
    _Line(Kind.FOLLOW_UP, "stale-time"),
    # The IGPs and BFD in FRR and Quagga
    _Line(Kind.PACING, "throttle (spf|lsa)|spf-delay-ietf", lambda n: max(n) / 1000 - 5),
    _Line(Kind.PACING, "timers spf", lambda n: max(n) - 5),
    _Line(Kind.PACING, "min-arrival|lsa arrival|lsa-pacing .*(gap|interval)", lambda n: max(n) / 1000 - 1),
    _Line(Kind.PACING, "retransmit-interval|^retransmit( time)?", lambda n: n[0] - 5),
    _Line(Kind.PACING, "(lsp-)?gen-interval", lambda n: n[0] - 30),
    _Line(Kind.PACING, "spf-interval|^tick", lambda n: n[0] - 1),
    _Line(Kind.EXPIRY, _ISIS_HELLO, prod, (_ISIS_MULTIPLIER, 10)),
    _Line(Kind.EXPIRY, _ISIS_MULTIPLIER, prod, (_ISIS_HELLO, 3)),
    _Line(Kind.EXPIRY, r"babel \S+-(interval|delay)", lambda n: 4 * n[0] / 1000),
    _Line(Kind.EXPIRY, "dead-interval minimal", lambda n: 1),
    _Line(Kind.EXPIRY, "hello-interval|(hello|update) interval", lambda n: 4 * n[0]),
    _Line(Kind.EXPIRY, "(dead|poll|[cp]snp)-interval|hello-delay|hold-time|holddown|flush_timer"),
    _Line(Kind.EXPIRY, "on-startup", lambda n: n[0]),
    _Line(Kind.EXPIRY, _BFD_INTERVAL, lambda n: prod(n) / 1000, ("detect-multiplier", 3)),
    # BIRD
    _Line(Kind.EXPIRY, "^(startup )?hold time|^(connect|start) (retry|delay) time|^error wait time"),
    _Line(Kind.FOLLOW_UP, "^(min )?graceful restart (time|wait)"),
    _Line(Kind.FOLLOW_UP, "^(min )?long lived stale time"),
    _Line(Kind.EXPIRY, "^dead count", prod, ("^hello", 10)),
    _Line(Kind.EXPIRY, "^hello", lambda n: 4 * n[0]),
    _Line(Kind.EXPIRY, "^(dead|wait|poll)|^configure .*timeout"),
    _Line(Kind.PACING, "^update time", lambda n: 2 * (n[0] - 30)),
    _Line(Kind.EXPIRY, "^timeout time", sum, ("^garbage time", 120)),
    _Line(Kind.EXPIRY, "^garbage time", sum, ("^timeout time", 180)),
    _Line(Kind.EXPIRY, "^((min|idle) [rt]x )?interval", prod, ("^multiplier", 5)),
    _Line(Kind.PACING, "settle time"),
)
# RIP's update, time-out and garbage timers, in one statement.
_RIP = (
    _Line(Kind.PACING, "timers basic", lambda n: 1.5 * (n[0] - 30)),
    _Line(Kind.EXPIRY, "timers basic", lambda n: sum(n[1:])),
)
_DEFAULTS = (
    _Default(Kind.PACING, r"advertise-map \S+ \S*exist-map", 60, "conditional-advertisement timer"),
    _Default(Kind.FOLLOW_UP, r"^(bgp|neighbor \S+) dampening$", 3600),
    _Default(Kind.FOLLOW_UP, r"^(bgp|neighbor \S+) graceful-restart$", 360, "stalepath-time"),
    _Default(Kind.FOLLOW_UP, r"^(bgp |neighbor \S+ )?graceful-restart$", 120, "restart-time|grace-period"),
    _Default(Kind.FOLLOW_UP, f"^graceful restart{_ON}", 120, "^graceful restart time"),
    _Default(Kind.FOLLOW_UP, f"^long lived graceful restart{_ON}", 3600, "^long lived stale time"),
    _Default(Kind.EXPIRY, "^protocol bgp(?!.* from )|^template bgp", 300, "^error wait time"),
    _Default(Kind.EXPIRY, "^configure .*timeout$", 300),
)
# Statements in which a user's own names and words stand, and timers whose end changes no route.
_NO_TIMER = re.compile(
    r"^(no|do|show|clear|debug|log|dump|service|banner|hostname|match|set|call|route-map|define|if|print) "
    r"|^(router|interface|protocol|template|filter|function) |\b(description|password|key-string|remark) "
    r"|(prefix|access|community)-list |shutdown message|ipv6 nd |^(rpki|bmp|evpn) |nexthop-group"
    r"|\b(pim|igmp|mld|msdp|bsr|nhrp) |^(join-prune|keep-alive|register-suppress)-"
    r"|^(?!lsp-timers).*(lifetime|refresh[ -](timer|interval))"
    r"|exec-timeout|transmit[ -]delay|^delay|keepalive|maxage-delay"
    r"|minimum-holdtime|supported-grace-time|^(min|send) hold time|^max (graceful|long lived|ra) |^min ra "
    r"|^(error forget|scan|reachable|\w+ linger) time|^(gc )?period|^watchdog|^retrans timer|^min delay"
)
# For a statement that no rule knows, as in another family's language.
_TIMING_WORD = r"(\S+[-_])?(timers?|time|timeout|interval|delay|hold(time)?|dead|hello|wait|period)(?= \d)"
_NUMBER = re.compile(r"(?<![\w.:/-])(\d+) ?(us|ms|msec|s|min|minutes|hours)?(?![\w.:/-])")
_UNITS = {"us": 1e-6, "ms": 1e-3, "msec": 1e-3, "min": 60, "minutes": 60, "hours": 3600}


def timers_in(statements: list[str]) -> list[Timer]:
    """The longest of each sort."""
    plain = {text: written for text, written in evaluated(statements) if not _NO_TIMER.search(text)}
    longest: dict[object, Timer] = {}
    for text, written in plain.items():
        for rule in _rules_for(text):
            if numbers := _numbers_after(rule.pattern, text):
                if rule.partner:
                    pattern, default = rule.partner
                    others = (number for other in plain for number in _numbers_after(pattern, other))
                    numbers = [max(others, default=default), numbers[0]]
                timer = Timer(rule.kind, rule.seconds(numbers), written)
                if timer.seconds > (longest[rule].seconds if rule in longest else 0):
                    longest[rule] = timer
    for switch in _DEFAULTS:
        switched_on = [text for text in statements if re.search(switch.pattern, text) and text[:3] != "no "]
        if len(switched_on) > sum(bool(re.search(switch.unless, text)) for text in statements):
            longest[switch] = Timer(switch.kind, switch.seconds, switched_on[0])
    return list(longest.values())


def _rules_for(text: str) -> tuple[_Line, ...]:
    if text.startswith("timers basic"):
        return _RIP
    known = next((rule for rule in _RULES if _numbers_after(rule.pattern, text)), None)
    return (known or _Line(Kind.PACING, _TIMING_WORD),)


def _numbers_after(pattern: str, text: str) -> list[float]:
    """With their units applied. A peer group or the like may be called as a timer is."""
    text = re.sub(r"^neighbor \S+|\b(route-map|peer-group|[a-z-]+-map) (?!delay-timer)\S+", "name", text)
    found = re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text)
    numbers = _NUMBER.findall(text[found.end() :]) if found else []
    return [int(number) * _UNITS.get(unit, 1) for number, unit in numbers]
