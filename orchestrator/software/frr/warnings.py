"""Raw lines that FRR or Quagga accepts although they can have no effect."""

import re
from collections.abc import Iterator

from orchestrator.plan.router import RouterPlan
from orchestrator.software.frr.daemons import Role
from orchestrator.software.warnings import absent_neighbor, interface_names, lacks

_FREE_TEXT = re.compile(r"[!#]|(do|show|clear|debug|banner) |.*\b(description|remark|password|message) ")
_NAMES_AN_INTERFACE = re.compile(
    r"(?:interface|(?:no )?passive-interface|match interface|(?:neighbor \S+|peer .*) interface"
    r"|neighbor \S+ update-source|network|offset-list \S+ (?:in|out) \d+"
    r"|(?:ipv6 )?distribute-list (?:prefix )?\S+ (?:in|out)|route-map \S+ (?:in|out))"
    r" (?!(?:default|v6only|peer-group|remote-as)\b)([A-Za-z][^\s:]*)(?!\S)"
)
_UNNUMBERED = re.compile(r"neighbor ([A-Za-z][^\s:]*) interface\b")
_STATIC = re.compile(
    r"ip(?:v6)? route \S+(?: from \S+)?+(?: [\da-fA-F]*[.:][\da-fA-F.:]*)* ([A-Za-z][^\s:]*)(?!\S)"
)
_STATIC_KEYWORDS = "blackhole reject null0 tag label vrf table nexthop-vrf color bfd segments weight metric"
_OSPF_SOURCES = "kernel connected local static rip isis bgp eigrp nhrp table vnc babel openfabric"
# By sort of thing: the statement that defines one, and those that use one.
_DEFINITIONS = {
    "route-map": (
        r"^route-map (\S+) (?:permit|deny)",
        r"(?:^call|^table-map|^route-map(?= \S+ (?:in|out))| route-map(?! delay-timer)"
        r"| (?:un)?suppress-map| advertise-map| (?:non-)?exist-map) (?!vpn |(?:permit|deny) \d)(\S+)",
    ),
    "prefix-list": (
        r"^ip(?:v6)? prefix-list (\S+)",
        r"(?:^(?:match .*|neighbor \S+) prefix-list|(?:distribute|filter)-list prefix) (\S+)",
    ),
    "access-list": (
        r"^(?:ipv6 )?access-list (\S+)",
        r"(?:^match ip(?:v6)? address|distribute-list|^offset-list|(?:import|export)-list) (?!prefix)(\S+)",
    ),
    "AS path list": (r"as-path access-list (\S+)", r"(?:^match as-path|^neighbor \S+ filter-list) (\S+)"),
    "community list": (
        r"community-list (?:standard |expanded )?(\S+)",
        r"^(?:match (?:large-|ext)?community|set \S*comm-list(?: (?:add|delete|replace)(?= ))?) (\S+)",
    ),
    "key chain": (r"^key chain (\S+)", r"authentication key-?chain (\S+)"),
}
_LINES_OF = {
    "ospfd": "ip ospf ",
    "ospf6d": "ipv6 ospf6 ",
    "ripd": "ip rip ",
    "ripngd": "ipv6 ripng ",
    "isisd": "isis |ip(v6)? router isis ",
    "babeld": "babel ",
    "eigrpd": r"ip \S+ eigrp ",
    "fabricd": "openfabric |ip(v6)? router openfabric ",
    "pathd": "segment-routing$",
}
_JOINS = {"ospf": r"(ip ospf|ipv6 ospf6|network|interface) .*\barea ", "isis": "ip(v6)? router isis "}
_REACHES_FURTHER = re.compile(r"ebgp-multihop|ttl-security|connected-(route-)?check|local-as|confederation")


def warnings(plan: RouterPlan, family: str, config: str, daemons: list[Role]) -> Iterator[str]:
    """`config` is what flaplab renders at the start. A later step may define what a line uses."""
    raw = _plain(plan.raw_lines(family))
    if not raw:
        return
    whole = _plain(config.splitlines()) + raw
    found = [
        *_interfaces(plan, raw),
        *_undefined(plan, raw, whole),
        *_not_running(plan, raw, whole, {role.program for role in daemons}),
        *_neighbors(plan, raw, whole),
    ]
    yield from dict.fromkeys(found)


def _plain(lines: list[str]) -> list[str]:
    return [
        line for line in (" ".join(line.split()) for line in lines) if line and not _FREE_TEXT.match(line)
    ]


def _interfaces(plan: RouterPlan, raw: list[str]) -> Iterator[str]:
    present = interface_names(plan)
    for line in raw:
        if named := _UNNUMBERED.match(line) or _NAMES_AN_INTERFACE.match(line) or _STATIC.match(line):
            keywords = {"ip": _STATIC_KEYWORDS, "di": _OSPF_SOURCES}.get(line[:2], "").split()
            if named[1] not in present and not any(word.startswith(named[1].lower()) for word in keywords):
                yield lacks(plan, "interface", named[1], line, present)


def _undefined(plan: RouterPlan, raw: list[str], whole: list[str]) -> Iterator[str]:
    for what, (definition, use) in _DEFINITIONS.items():
        defined = {found[1]: None for line in whole if (found := re.search(definition, line))}
        for line in raw:
            for name in () if line.startswith("no ") else re.findall(use, line):
                if name not in defined and "-into-" not in name:  # flaplab's own, which a step may bring
                    yield lacks(plan, what, name, line, defined)


def _not_running(plan: RouterPlan, raw: list[str], whole: list[str], programs: set[str]) -> Iterator[str]:
    areas = {found[2]: None for line in whole if (found := re.match(r"ip(v6)? router isis (\S+)", line))}
    interface = ""
    for line in raw:
        interface = line.split()[1] if line.startswith("interface ") else interface
        program = next((program for program, start in _LINES_OF.items() if re.match(start, line)), "")
        protocol = Role(program).protocol
        if program and program not in programs:
            yield f"{plan.name} runs no {program}, so '{line}' has no effect."
        elif protocol in _JOINS and not any(re.match(_JOINS[protocol], other) for other in raw):
            instances = (each.instance or "" for each in plan.interfaces if each.name == interface)
            if any(plan.protocol_of(instance) != protocol for instance in instances):
                yield f"{plan.name}'s {interface} is in no {protocol} instance, so '{line}' has no effect."
        elif (area := re.match(r"router isis (\S+)", line)) and area[1] not in areas:
            yield lacks(plan, "interface in the IS-IS instance", area[1], line, areas)


def _neighbors(plan: RouterPlan, raw: list[str], whole: list[str]) -> Iterator[str]:
    own = {found[1] for line in whole if (found := re.match(r"router bgp (\S+)", line))}
    added = [found[1] for line in raw if (found := re.match(r"ip(?:v6)? address (?:\S+ peer )?(\S+)", line))]
    only_one_hop = not any(map(_REACHES_FURTHER.search, raw)) and all(map(str.isdigit, own))
    for line in raw:
        if found := re.fullmatch(r"neighbor (\S+) remote-as (\S+)", line):
            external = found[2] == "external" or (found[2].isdigit() and found[2] not in own)
            yield from absent_neighbor(plan, found[1], line, external and only_one_hop, added)
