"""What each backend needs of this host, whether it is there, and how to mend it. Changes nothing."""

import asyncio
import os
import re
import shutil
import stat
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from orchestrator.backends.containerlab import tool
from orchestrator.backends.lab import LabSpec, NodeSpec, backend
from orchestrator.errors import FlaplabError, HostTrouble
from orchestrator.images import debian
from orchestrator.images.cache import cached
from orchestrator.resources import cache_folder
from orchestrator.software.family import family, family_names
from orchestrator.software.installation import Software
from orchestrator.topology.model import Endpoint, Node, Segment, Topology

_OLDEST_CONTAINERLAB = (0, 78)


@dataclass(frozen=True)
class Requirement:
    part: str  # software, a backend's name, or extras
    need: str
    met: bool
    detail: str  # what was found, or else what is wrong and what mends it


def diagnose() -> Iterator[Requirement]:
    if sys.platform != "linux":
        yield Requirement(
            "software", "Linux", False, "run flaplab in Docker: docker compose run flaplab run NAME"
        )
        return
    for part, need, check in _CHECKS:
        try:
            yield Requirement(part, need, True, check())
        except FlaplabError as error:
            yield Requirement(part, need, False, str(error))


def _cached_software() -> list[Software]:
    releases = ((name, release) for name in family_names() for release in family(name).releases)
    return [software for name, release in releases if (software := cached(name, release))]


def _apt() -> str:
    if missing := debian.missing_host_packages():
        raise HostTrouble(f"sudo apt-get install {' '.join(missing)}")
    debian.mirror()
    return "apt knows a Debian mirror"


def _cache() -> str:
    folder = cache_folder()
    if not os.access(next(path for path in (folder, *folder.parents) if os.path.exists(path)), os.W_OK):
        raise HostTrouble(f"{folder} cannot be written; export FLAPLAB_CACHE=ANOTHER_FOLDER")
    return f"{folder}, with {', '.join(software.name for software in _cached_software()) or 'nothing yet'}"


def _namespaces() -> str:
    """Builds a real lab, of two empty nodes, since no setting tells whether that will work."""
    software = next(iter(_cached_software()), None)

    async def build(folder: Path) -> None:
        nodes = tuple(
            NodeSpec(name, software or Software("host", "", "", Path("/")), folder) for name in "AB"
        )
        link = Segment(tuple(Endpoint(name, "eth1") for name in "AB"))
        topology = Topology({name: Node(name) for name in "AB"}, (link,))
        async with backend("namespace")(LabSpec(folder, topology, nodes)):
            pass

    with TemporaryDirectory() as folder:
        try:
            asyncio.run(build(Path(folder)))
        except HostTrouble as error:
            # The host's own files stand in for a router's until one is fetched, and may lack `ip`.
            if software or "No such file or directory: 'ip'" not in str(error):
                raise
            return "namespaces work; links can be tried once router software has been fetched"
    return "a lab of two nodes and a link was built"


def _docker() -> str:
    from orchestrator.docker_engine import engine, is_installed

    if not is_installed() and not shutil.which("dockerd"):
        raise HostTrouble("sudo apt-get install docker.io")
    with engine() as docker:
        return f"version {docker.version()['Version']}"


def _containerlab() -> str:
    mend = f"{tool.INSTALL} && sudo install ~/go/bin/containerlab /usr/local/bin"
    if not (program := shutil.which("containerlab")):
        raise HostTrouble(mend)
    environment = {**os.environ, "CLAB_VERSION_CHECK": "disable"}
    said = subprocess.run(
        [program, "version", "--short"], capture_output=True, text=True, env=environment, check=False
    )
    version = tuple(map(int, re.findall(r"\d+", said.stdout)[:2]))
    if version == (0, 0):
        return f"{program}, built from source, which hides its version"
    if version < _OLDEST_CONTAINERLAB:
        raise HostTrouble(f"{program} is older than 0.78, and would make privileged containers: {mend}")
    return f"{program}, version {said.stdout.strip()}"


def _containerlab_rights() -> str:
    if os.geteuid() == 0:
        return "you are root"
    program = shutil.which("containerlab")
    if not program or not os.stat(program).st_mode & stat.S_ISUID:
        raise HostTrouble(
            'run flaplab with sudo, or: sudo groupadd -f clab_admins && sudo usermod -aG clab_admins "$USER" '
            f"&& sudo chmod u+s {program or '/usr/local/bin/containerlab'}"
        )
    return "containerlab is setuid root"


def _module_list() -> str:
    return (
        "it has no /proc/modules, which flaplab makes up for"
        if tool.deploy_prefix()
        else "it lists its modules"
    )


def _program(name: str, package: str) -> Callable[[], str]:
    def check() -> str:
        if found := shutil.which(name):
            return found
        raise HostTrouble(f"sudo apt-get install {package}")

    return check


_CHECKS: tuple[tuple[str, str, Callable[[], str]], ...] = (
    ("software", "apt, to fetch it", _apt),
    ("software", "a cache", _cache),
    ("namespace", "namespaces and veth", _namespaces),
    ("containerlab", "Docker", _docker),
    ("containerlab", "containerlab", _containerlab),
    ("containerlab", "root for containerlab", _containerlab_rights),
    ("containerlab", "a kernel that suits it", _module_list),
    ("extras", "nsenter, for 'shell' in namespaces", _program("nsenter", "util-linux")),
    ("extras", "docker, for 'shell' in containers", _program("docker", "docker.io")),
    ("extras", "ssh, for 'watch' with an inventory", _program("ssh", "openssh-client")),
)
