"""What the families share in finding raw lines that a daemon accepts, and that can have no effect."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from ipaddress import ip_address, ip_interface

from orchestrator.errors import nearest
from orchestrator.plan.router import RouterPlan


def interface_names(plan: RouterPlan) -> list[str]:
    return ["lo", *(each.name for each in plan.interfaces), *(stub.name for stub in plan.stubs)]


def lacks(plan: RouterPlan, what: str, name: str, statement: str, present: Iterable[str]) -> str:
    hint = nearest(name, present)
    end = "" if hint.endswith("?") else "."
    return f"{plan.name} has no {what} {name}, which '{statement}' names; {hint}{end}"


def absent_neighbor(
    plan: RouterPlan, address: str, statement: str, one_hop: bool, added: Iterable[str] = ()
) -> Iterator[str]:
    """`added` are the addresses that raw lines give the router. Those of other routers are not known here."""
    with suppress(ValueError):  # a peer group, an interface or a constant
        wanted = ip_address(address)
        near = [own for each in plan.interfaces for own in each.near.addresses.values()]
        near += map(ip_interface, added)
        far = {other.ip for each in plan.interfaces for other in each.far.addresses.values()}
        links = [own.network for own in near if wanted in own.network]
        has_room = any(link.prefixlen != 30 or wanted in link.hosts() for link in links)
        if wanted in (*(own.ip for own in near), *plan.loopbacks.values()):
            yield f"{address} is {plan.name}'s own address, so '{statement}' finds no neighbour."
        elif one_hop and wanted not in far and not wanted.is_link_local and not has_room:
            yield f"No router next to {plan.name} has the address {address}, which '{statement}' names."
