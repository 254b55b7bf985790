"""Finds out which FRR daemons run on a router that flaplab did not configure."""

import re
from contextlib import closing

from orchestrator.errors import ContactLost
from orchestrator.observe.addressing import Addressing, Scope
from orchestrator.observe.transport import Transport
from orchestrator.software.family import Running
from orchestrator.software.frr.daemons import SOCKETS, Role
from orchestrator.software.frr.reader import SHOW_RIP, FrrReader, ask_vty, vty_console
from orchestrator.software.timers import timers_of

# By daemon: the name that its routes go by.
_TABLES = {"bgpd": "bgp", "ospfd": "ospf", "ospf6d": "ospf", "ripd": "rip", "ripngd": "rip", "isisd": "isis"}
_RIP_TIMERS = re.compile(r"updates every (\d+) .*\s+Timeout after (\d+) seconds, garbage collect after (\d+)")


async def recognise(
    router: str, transport: Transport, scope: Scope, addressing: Addressing
) -> Running | None:
    listing = (await transport.run(["ls", SOCKETS])).output
    banner = await _ask(transport, Role("zebra"), "show version") if "zebra.vty" in listing else ""
    if not (version := re.match(r"\s*FRRouting (\S+)", banner)):
        return None
    roles, lines = [Role("zebra")], []
    for program, number in re.findall(rf"^({'|'.join(_TABLES)})(?:-(\d+))?\.vty$", listing, re.MULTILINE):
        role = Role(program, _TABLES[program] + (f"-{number}" if number else ""), int(number or 0))
        config = await _ask(transport, role, "write terminal")
        # A dead daemon leaves its socket behind, and bgpd has no table until it has an AS.
        if config and (program != "bgpd" or re.search(r"^router bgp ", config, re.MULTILINE)):
            roles.append(role)
            lines += config.splitlines()
        if config and role.table == "rip":
            status = await _ask(transport, role, f"{SHOW_RIP[program]} status")
            lines += [f"timers basic {' '.join(timers)}" for timers in _RIP_TIMERS.findall(status)]
    # From FRR 10 on, RIP's config is mgmtd's and is not shown here, so a running ripd counts as in use.
    rip = {"rip"} if any(role.table == "rip" for role in roles) else set()
    reader = FrrReader(router, transport, roles, scope, addressing)
    return Running("frr", version[1], reader, timers_of(rip, lines))


async def _ask(transport: Transport, role: Role, command: str) -> str:
    try:
        with closing(vty_console(role.name, transport, role.socket)) as console:
            return await ask_vty(console, command)
    except ContactLost:
        return ""
