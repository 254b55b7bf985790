"""Everything in a router's folder: the family's configs, and the scripts that bring the router up."""

from pathlib import Path

from orchestrator.clock import waits
from orchestrator.jinja import render_template
from orchestrator.plan.router import RouterPlan
from orchestrator.software.family import family
from orchestrator.software.installation import NODE_FOLDER, Software

NETWORK_SCRIPT = "network.sh"
START_SCRIPT = "start.sh"
# Inside a node: NAME.pid while a daemon runs, NAME.exit with its status once it has ended.
STATUS_FOLDER = "/run/flaplab"
# Exit statuses of the start script.
DAEMON_ENDED, CONFIG_REFUSED, NO_FAST_CLOCK = 10, 11, 12


def node_files(plan: RouterPlan, software: Software) -> dict[str, str]:
    own = family(software.family)
    startup = own.startup(plan, software)
    start = render_template(
        "node/start.sh.j2",
        router=plan,
        startup=startup,
        search_path=(*software.search_path, *startup.search_path),
        folder=NODE_FOLDER,
        status=STATUS_FOLDER,
        waits=waits.LIBRARY,
        exits={"daemon": DAEMON_ENDED, "config": CONFIG_REFUSED, "clock": NO_FAST_CLOCK},
    )
    network = render_template("node/network.sh.j2", router=plan)
    return {**own.render(plan, software), NETWORK_SCRIPT: network, START_SCRIPT: start}


def write_node_files(folder: Path, plan: RouterPlan, software: Software) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in node_files(plan, software).items():
        (folder / name).write_text(text, encoding="utf-8")
