"""What makes a kernel a router. The network script sets it, or the file of a container, which may not."""

from collections.abc import Collection

_GROUPS = "OSPF and RIP join a group on every link, and the defaults allow a socket only 20."
# Each with a value, and a reason for the script's reader.
IPV4 = (("ip_forward", 1, ""), ("igmp_max_memberships", 8192, _GROUPS))
PER_INTERFACE = {
    4: (
        ("rp_filter", 0, "In a loop a packet comes back to its sender, and must still be forwarded."),
        ("accept_local", 1, ""),
        ("send_redirects", 0, ""),
    ),
    6: (("forwarding", 1, ""), ("accept_dad", 0, ""), ("addr_gen_mode", 1, ""), ("keep_addr_on_down", 1, "")),
}
HASH_BY_PORTS = ("fib_multipath_hash_policy", 1)


def by_name(versions: Collection[int]) -> dict[str, int]:
    settings = {f"net.ipv4.{key}": value for key, value, _ in IPV4}
    for version in sorted({4, *versions}):
        for scope in ("all", "default"):
            settings |= {f"net.ipv{version}.conf.{scope}.{key}": v for key, v, _ in PER_INTERFACE[version]}
    key, value = HASH_BY_PORTS
    return settings | {f"net.ipv{version}.{key}": value for version in sorted(versions)}
