"""Scenarios of any size, each with a known right answer."""

from ipaddress import IPv4Network
from itertools import islice
from pathlib import Path

import yaml


def ring(folder: Path, size: int, **more: object) -> Path:
    """An OSPF ring in which two static routes make one loop, far from the origin."""
    names = [f"r{number}" for number in range(size)]
    a, b = names[size // 4], names[size // 4 + 1]
    links = [[name, names[(number + 1) % size]] for number, name in enumerate(names)]
    steps = [
        {"originate": {"at": "r0", "prefix": "P", "into": "igp"}},
        {"static": {"at": a, "prefix": "P", "via": b}},
    ]
    return _write(
        folder / f"ring-{size}.yaml",
        prefixes={"P": "198.51.100.0/24"},
        routers={name: {} for name in names},
        instances={"igp": {"protocol": "ospf", "links": links}},
        steps=steps,
        expect={"P": {"findings": ["loop"], "loop": [a, b]}},
        **more,
    )


def many_prefixes(folder: Path, count: int) -> Path:
    """Three ASes in a line. A policy keeps one prefix, and only one, from the last."""
    subnets = islice(IPv4Network("10.0.0.0/8").subnets(new_prefix=24), count)
    prefixes = {f"p{number}": str(subnet) for number, subnet in enumerate(subnets)}
    lost = f"p{count // 2}"
    expect = {name: {"findings": [], "next_hop": {"C": "B"}} for name in prefixes}
    return _write(
        folder / f"prefixes-{count}.yaml",
        prefixes=prefixes,
        routers={"A": {"asn": 1}, "B": {"asn": 2}, "C": {"asn": 3}},
        bgp={
            "sessions": [{"peers": ["A", "B"]}, {"peers": ["B", "C"]}],
            "policies": [{"at": "B", "to": "C", "match": {"prefix": lost}, "deny": True}],
        },
        steps=[{"originate": {"at": "A", "prefix": list(prefixes), "into": "bgp"}}],
        expect=expect | {lost: {"findings": ["blackhole"], "no_route": ["C"]}},
    )


def _write(path: Path, **scenario: object) -> Path:
    path.write_text(yaml.safe_dump(scenario, sort_keys=False, default_flow_style=None))
    return path
