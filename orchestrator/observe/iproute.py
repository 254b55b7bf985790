"""Parses the one-line format of iproute2, as `ip -o` prints it in dumps and in `monitor`."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from orchestrator.errors import ContactLost
from orchestrator.history.routes import InterfaceState
from orchestrator.observe.addressing import Scope

DUMP = "route show table all\nlink show\nnetconf show\nneighbour show nud permanent\n"

_DROPS = {"blackhole", "unreachable", "prohibit", "throw"}
_TYPES = _DROPS | {"unicast", "local", "broadcast", "multicast", "anycast", "nat"}
_PREFERENCES = {"high": -1, "low": 1}
_LINK = re.compile(r"^\d+: ([^\s@]+)(?:@\S+)?: <(\S*)>", re.MULTILINE)
_SETTINGS = re.compile(r"^inet(6?) (\S+) (.*)", re.MULTILINE)
_NEIGHBOUR = re.compile(r"^(\S+) dev (\S+) lladdr ", re.MULTILINE)
_OWN_ADDRESS = re.compile(r"^local ([^\s/]+) (?:from \S+ )?dev (\S+) table local ", re.MULTILINE)


class NextHop(NamedTuple):
    interface: str
    gateway: str  # empty where the destination is taken to be on the link
    dead: bool = False  # the kernel does not use it
    linkdown: bool = False  # it has no carrier, which alone does not keep the kernel from using it


@dataclass(frozen=True, slots=True)
class KernelRoute:
    prefix: str
    condition: str  # "from PREFIX" or "tos VALUE", for a route that holds only for some packets
    kind: Literal["local", "forward", "attached", "drop"]
    metric: int
    preference: int  # IPv6's, among routes of one metric; the lowest wins
    hops: frozenset[NextHop]
    protocol: str
    nexthop_id: str | None

    @property
    def key(self) -> tuple[str, str]:
        return self.prefix, self.condition

    @property
    def rank(self) -> tuple[bool, int]:
        """The lowest wins. A route can replace only one of its own rank."""
        return self.kind != "local", self.metric


def parse_dump(text: str, scope: Scope) -> tuple[list[KernelRoute], dict[str, InterfaceState]]:
    """From the answer to DUMP: the routes that matter, in the kernel's order, and the interfaces."""
    if not (first_link := _LINK.search(text)):
        raise ContactLost(f"'ip' listed no interface: {text[:200]}")
    table, rest = text[: first_link.start()], text[first_link.start() :]
    routes = [route for line in table.splitlines() if (route := parse_route(line, scope))]
    own, static = _by_interface(_OWN_ADDRESS, table), _by_interface(_NEIGHBOUR, rest)
    settings = {(6 if six else 4, name): words for six, name, words in _SETTINGS.findall(rest)}

    def setting(key: str, version: int, name: str) -> str | None:
        return _after(settings.get((version, name), "").split(), key)

    return routes, {
        name: InterfaceState(
            addresses=frozenset(own.get(name, ())),
            carrier="LOWER_UP" in flags.split(","),
            # IPv6 has one switch for the whole router.
            forwards=tuple(v for v, at in ((4, name), (6, "all")) if setting("forwarding", v, at) != "off"),
            proxy_arp="on" in (setting("proxy_neigh", 4, name), setting("proxy_neigh", 4, "all")),
            arp="NOARP" not in flags.split(","),
            static_neighbours=frozenset(static.get(name, ())),
        )
        for name, flags in _LINK.findall(rest)
    }


@lru_cache(maxsize=1 << 16)  # a dump is mostly lines that were read before
def parse_route(line: str, scope: Scope) -> KernelRoute | None:
    """None for a route that is out of scope, or in a table that does not forward."""
    kind, _, rest = line.partition(" ")
    if kind in _TYPES:
        destination, _, rest = rest.partition(" ")
    else:
        kind, destination = "unicast", kind
    if kind not in ("unicast", "local", *_DROPS):
        return None
    if destination == "default":
        destination = "::/0" if " pref " in rest else "0.0.0.0/0"
    if (prefix := scope.relevant(destination)) is None:
        return None
    head, *branches = (f" {part} ".replace("\\", " ").split() for part in rest.split("nexthop "))
    if (_after(head, "table") or "main") not in ("main", "local") or "cache" in head:
        return None
    hops = frozenset(hop for words in branches or [head] if (hop := _hop(words)))
    nexthop_id, protocol = _after(head, "nhid"), _after(head, "proto") or "boot"
    if kind == "unicast" and not hops:
        if nexthop_id:
            raise ContactLost("the kernel hides next hops behind ids; set net.ipv4.nexthop_compat_mode=1")
        raise ContactLost(f"this route is not understood: {line[:200]}")
    attached = protocol == "kernel" and not any(hop.gateway for hop in hops)
    return KernelRoute(
        prefix,
        " ".join(f"{word} {value}" for word in ("from", "tos") if (value := _after(head, word))),
        "local" if kind == "local" else "drop" if kind in _DROPS else "attached" if attached else "forward",
        int(_after(head, "metric") or 0),
        _PREFERENCES.get(_after(head, "pref") or "", 0),
        hops,
        protocol,
        nexthop_id,
    )


def _hop(words: list[str]) -> NextHop | None:
    interface, gateway = _after(words, "dev"), _after(words, "via")
    if gateway in ("inet", "inet6"):
        gateway = _after(words, gateway)
    return NextHop(interface, gateway or "", "dead" in words, "linkdown" in words) if interface else None


def _by_interface(pattern: re.Pattern[str], text: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for address, interface in pattern.findall(text):
        found.setdefault(interface, []).append(address)
    return found


def _after(words: list[str], word: str) -> str | None:
    return words[words.index(word) + 1] if word in words[:-1] else None
