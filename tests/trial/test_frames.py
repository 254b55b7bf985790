import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.trial.lockstep.frames import carries_routes

ICMP, TCP, UDP, FRAGMENT, ICMPV6, OSPF = 1, 6, 17, 44, 58, 89


def ethernet(kind, payload):
    return bytes(12) + struct.pack(">H", kind) + payload


def ipv4(protocol, payload, options=b"", offset=0):
    header = struct.pack(">B5xHxB10x", 0x45 + len(options) // 4, offset, protocol)
    return ethernet(0x0800, header + options + payload)


def ipv6(protocol, payload):
    return ethernet(0x86DD, struct.pack(">B5xB33x", 0x60, protocol) + payload)


def ports(source, destination):
    return struct.pack(">HH", source, destination)


def is_is(pdu_type, kind=100):
    return ethernet(kind, b"\xfe\xfe\x03" + bytes([0x83, 27, 1, 0, pdu_type]))


HELD = {
    "OSPF update": ipv4(OSPF, b"\x02\x04"),
    "OSPF fragment that begins like a hello": ipv4(OSPF, b"\x02\x01", offset=185),
    "OSPFv3 update": ipv6(OSPF, b"\x03\x04"),
    "OSPFv3 fragment": ipv6(FRAGMENT, bytes([OSPF])),
    "RIP": ipv4(UDP, ports(520, 520)),
    "RIPng": ipv6(UDP, ports(521, 521)),
    "BGP from the caller": ipv4(TCP, ports(40000, 179)),
    "BGP to the caller": ipv6(TCP, ports(179, 40000)),
    "BGP behind IP options": ipv4(TCP, ports(40000, 179), options=bytes(4)),
    "IS-IS LSP": is_is(20),
    "IS-IS LSP in a jumbo frame": is_is(20, kind=0x8870),
}
PASSED = {
    "OSPF hello": ipv4(OSPF, b"\x02\x01"),
    "OSPFv3 hello": ipv6(OSPF, b"\x03\x01"),
    "IS-IS hello": is_is(17),
    "ARP": ethernet(0x0806, bytes(28)),
    "neighbour discovery": ipv6(ICMPV6, b"\x87\x00"),
    "ping": ipv4(ICMP, ports(179, 520)),
    "a probe": ipv4(UDP, ports(40000, 33434)),
    "UDP on BGP's port": ipv4(UDP, ports(179, 179)),
    "a fragment of data that begins like RIP": ipv4(UDP, ports(520, 520), offset=185),
}


@pytest.mark.parametrize("name", HELD | PASSED)
def test_only_what_can_carry_a_route_is_held(name):
    assert carries_routes((HELD | PASSED)[name]) is (name in HELD)


@given(st.sampled_from([*HELD, *PASSED]), st.binary(max_size=60))
def test_what_follows_the_headers_changes_nothing(name, rest):
    assert carries_routes((HELD | PASSED)[name] + rest) is (name in HELD)


@pytest.mark.parametrize("name", HELD | PASSED)
def test_a_frame_that_is_cut_short_is_held_only_if_it_may_be_routing(name):
    frame = (HELD | PASSED)[name]
    held = [length for length in range(len(frame)) if carries_routes(frame[:length])]
    if name in HELD or "hello" in name:
        # Until its protocol shows it is passed, and from then on it is held.
        assert held == list(range(len(frame) - len(held), len(frame)))
        assert min(held, default=len(frame)) > len(ethernet(0, b""))
    else:
        assert held == []
