"""Parses what BIRD 2 and 3 answer on the control socket, and write in the log."""

import re
from dataclasses import dataclass, field

from orchestrator.errors import ContactLost

_REPLY_CODE = re.compile(r"^(?:\d{4}[- ]| )", re.MULTILINE)
# The network, unless it is that of the route before; what becomes of a packet; the protocol; and the rest.
_ROUTE = re.compile(r"(\S.*?)??\s+([a-z]*) \[(\S+) [^\]]*\]( [*!])?(.*)")
_PREFERENCE = re.compile(r"(?: [A-Z][\w-]*)? \((\d+)")
_IP_PREFIX = re.compile(r"[0-9a-f]*[.:][0-9a-f.:]*/\d+")
_HEADING = re.compile(r"(Table \S+:)?\s*")
_HOP = re.compile(r"\t(?:via (\S+) on|dev) (\S+)")
_ATTRIBUTE = re.compile(r"\t([\w.]+): ?(.*)")
# A protocol and, for OSPF, an interface.
CAME_UP = re.compile(
    r"> (\S+): (?:Neighbor \S+ on (\S+) changed state from \S+ to Full|BGP session established)"
)
_RENAMED_IN_3 = {"type": "source", "bgp_as_path": "bgp_path"}


@dataclass
class RouteEntry:
    """One route of `show route all`. Attributes go by their names in BIRD 3, such as bgp_path."""

    prefix: str
    destination: str  # unicast, blackhole, unreachable or prohibited
    protocol: str  # the protocol's name in the config
    primary: bool
    preference: int
    hops: list[tuple[str, str | None]] = field(default_factory=list)  # interface and gateway
    attributes: dict[str, str] = field(default_factory=dict)

    def word(self, name: str) -> str:
        return self.attributes.get(name, "").partition(" ")[0]

    def number(self, *names: str) -> int | None:
        """The first of these attributes that the route has."""
        for name in names:
            if text := self.word(name):
                # Tags are in hex, and only OSPF's say so.
                try:
                    return int(text, 16 if name in ("ospf_tag", "rip_tag") else 10)
                except ValueError:
                    raise ContactLost(f"cannot read bird's {name} '{text}' of {self.prefix}") from None
        return None


def is_complete(data: bytearray) -> bool:
    """The last line of a reply has a space after its code."""
    last_line = data[data.rfind(b"\n", 0, -1) + 1 :]
    return last_line.endswith(b"\n") and last_line[:4].isdigit() and last_line[4:5] == b" "


def reply(data: bytes) -> tuple[bool, str]:
    """Whether the command succeeded, and the text without its codes."""
    text = data.decode(errors="replace")
    return re.search(r"^[89]\d{3}[- ]", text, re.MULTILINE) is None, _REPLY_CODE.sub("", text)


def was_cut_off(data: bytes) -> bool:
    """Whether a new config ended the listing of a table."""
    return data[data.rfind(b"\n", 0, -1) + 1 :].startswith(b"8004")


def entries(text: str) -> list[RouteEntry]:
    """The plain IP routes. Those of other kinds, such as ROA, MPLS, VPN, flow and `from`, are left out."""
    found: list[RouteEntry] = []
    network, entry = "", None
    for line in text.splitlines():
        if line.startswith("\t"):
            if entry:
                _add_detail(entry, line)
        elif _HEADING.fullmatch(line):
            network, entry = "", None
        elif (route := _ROUTE.fullmatch(line)) and (network := route[1] or network):
            entry = None
            if _IP_PREFIX.fullmatch(network):
                if not (preference := _PREFERENCE.match(route[5])):
                    raise _strange(line)
                entry = RouteEntry(network, route[2], route[3], bool(route[4]), int(preference[1]))
                found.append(entry)
        else:
            raise _strange(line)
    return found


def _add_detail(entry: RouteEntry, line: str) -> None:
    if hop := _HOP.match(line):
        entry.hops.append((hop[2], hop[1]))
    elif (attribute := _ATTRIBUTE.match(line)) and (value := attribute[2].strip()) != "undefined":
        name = attribute[1].lower().replace(".", "_")
        entry.attributes[_RENAMED_IN_3.get(name, name)] = value


def _strange(line: str) -> ContactLost:
    return ContactLost(f"cannot read this line of bird's: {line.strip()[:200]}")


def protocol_states(table: str) -> dict[str, str]:
    """From `show protocols`: up, start, down and so on."""
    rows = (line.split() for line in table.splitlines()[1:])
    return {words[0]: words[3] for words in rows if len(words) > 3}


def established(table: str) -> list[str]:
    return re.findall(r"^(\S+)\s+BGP\s.*\sEstablished\b", table, re.MULTILINE)


def ospf_neighbors(table: str) -> list[str]:
    """Interfaces with a full neighbour."""
    return re.findall(r"\sFull/\S+\s+\S+\s+(\S+)", table)


def rip_neighbors(table: str) -> list[str]:
    return re.findall(r"^[0-9a-f]*[.:][0-9a-f.:]+\s+(\S+)", table, re.MULTILINE)


def changes_imported(details: str) -> int:
    """From `show protocols all`: how many updates and withdrawals changed the table."""
    return sum(map(int, re.findall(r"Import (?:updates|withdraws):.* (\d+)$", details, re.MULTILINE)))
