"""Which Quagga daemons a router needs."""

from orchestrator.plan.router import RouterPlan
from orchestrator.software.frr import daemons

PROGRAMS = ("zebra", "bgpd", "ospfd", "ospf6d", "ripd", "ripngd", "isisd")
# The sockets' folder is fixed when Quagga is built, as /var/run or /run/quagga. This makes the two one.
JOIN_STATE_FOLDERS = "[ -L /run/quagga ] || { rm -rf /run/quagga; ln -s . /run/quagga; }"


def roles(plan: RouterPlan) -> list[daemons.Role]:
    needed = (role for role in daemons.roles(plan, (), "quagga") if role.program in PROGRAMS)
    return [daemons.Role(role.program, role.table, socket_folder="/run") for role in needed]
