"""Asks zebra for the routes that overlap the judged prefixes, and for little else."""

from collections.abc import Awaitable, Callable
from functools import cache
from ipaddress import ip_network

from orchestrator.observe.addressing import Scope
from orchestrator.prefix_index import length_of
from orchestrator.software.frr.parse import Json

ONE_BY_ONE = 16  # with more prefixes than this, one dump of a table is cheaper


async def overlapping(scope: Scope, ask: Callable[[str], Awaitable[Json]]) -> dict[str, list[Json]]:
    """zebra's entries by prefix, without source-specific routes."""
    answers: dict[str, Json] = {}

    async def show(like: str, selector: str) -> Json:
        command = f"show {'ipv6' if ':' in like else 'ip'} route {selector}json"
        if command not in answers:
            answers[command] = await ask(command)
        return answers[command]

    for prefix in scope.prefixes:
        if len(scope.prefixes) > ONE_BY_ONE:
            await show(prefix, "")
            continue
        await show(prefix, f"{prefix} longer-prefixes ")
        # No command lists the covering routes. The best match for an address in its sibling is one of them,
        # or else is more specific than any, and the search goes on from one level up.
        block = prefix
        while step := _sibling_address(block):
            address, parent = step
            match = next(iter(await show(prefix, f"{address} ")), None)
            if match is None:
                break
            if length_of(match) > length_of(parent):
                await show(prefix, f"{parent} ")
            block = min(match, parent, key=length_of)

    found = {prefix: entries for answer in answers.values() for prefix, entries in answer.items() if entries}
    for prefix in [prefix for prefix in found if scope.relevant(prefix)]:
        # A source-specific route is listed under its source, where it hides the plain routes to that prefix.
        if any(" from " in entry["prefix"] for entry in found[prefix]):
            found[prefix] = (await show(prefix, f"{prefix} ")).get(prefix, [])
    return {prefix: entries for prefix, entries in found.items() if scope.relevant(prefix)}


@cache
def _sibling_address(prefix: str) -> tuple[str, str] | None:
    """An address in the other half of the prefix's parent, and that parent."""
    network = ip_network(prefix)
    if network.prefixlen == 0:
        return None
    parent = network.supernet()
    lower = parent.network_address == network.network_address
    return str(parent.broadcast_address if lower else parent.network_address), str(parent)
