"""Whether one software can run one router's plan."""

from collections.abc import Iterator

from orchestrator.plan.router import RouterPlan
from orchestrator.software.family import family
from orchestrator.software.installation import Software


def reasons_against(plan: RouterPlan, software: Software) -> Iterator[str]:
    yield from family(software.family).unsupported(plan, software)
    if software.programs is not None:
        startup = family(software.family).startup(plan, software)
        needed = {argv[0] for argv in (*(daemon.argv for daemon in startup.daemons), startup.load) if argv}
        absent = needed.intersection(family(software.family).programs) - software.programs
        yield from (f"{software.name} was built without {program}" for program in sorted(absent))
    for what, raw in (("config", plan.raw_config), *(("command", lines) for lines in plan.raw_commands)):
        if raw and software.family not in raw:
            yield f"raw {what} lines are given for {', '.join(raw)} but not for {software.family}"
