"""Tells the Ethernet frames that can carry a route from all others."""

_ETHERNET_HEADER, _IPV6_HEADER = 14, 40
_LONGEST_LLC_FRAME, _JUMBO_LLC, _IPV4, _IPV6 = 1500, 0x8870, 0x0800, 0x86DD
_TCP, _UDP, _IPV6_FRAGMENT, _OSPF = 6, 17, 44, 89
_PORTS = {_TCP: {179}, _UDP: {520, 521}}  # BGP; RIP and RIPng
_OSPF_HELLO = b"\x01"
_IS_IS = b"\xfe\xfe\x03\x83"  # its LLC header and its discriminator
_IS_IS_HELLOS = (b"\x0f", b"\x10", b"\x11")


def sender_of(frame: bytes) -> bytes:
    return frame[6:12]


def carries_routes(frame: bytes) -> bool:
    """Hellos do not, so no adjacency has to outlast a round."""
    kind, packet = int.from_bytes(frame[12:_ETHERNET_HEADER]), frame[_ETHERNET_HEADER:]
    if kind <= _LONGEST_LLC_FRAME or kind == _JUMBO_LLC:
        return packet.startswith(_IS_IS) and packet[7:8] not in _IS_IS_HELLOS
    if kind == _IPV4 and len(packet) >= 20:
        if int.from_bytes(packet[6:8]) & 0x1FFF:  # a later fragment, which has no header to tell by
            return packet[9] == _OSPF
        return _is_routing(packet[9], packet[4 * (packet[0] & 0xF) :])
    if kind == _IPV6 and len(packet) >= _IPV6_HEADER:
        if packet[6] == _IPV6_FRAGMENT:
            return packet[_IPV6_HEADER : _IPV6_HEADER + 1] == bytes([_OSPF])
        return _is_routing(packet[6], packet[_IPV6_HEADER:])
    return False


def _is_routing(protocol: int, payload: bytes) -> bool:
    if protocol == _OSPF:
        return payload[1:2] != _OSPF_HELLO
    ports = int.from_bytes(payload[:2]), int.from_bytes(payload[2:4])
    return not _PORTS.get(protocol, set()).isdisjoint(ports)
