"""Runs the containerlab program."""

import asyncio
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from orchestrator.backends.containerlab import moduleless
from orchestrator.errors import HostTrouble

VERSION = "v0.79.0"
INSTALL = f"go install github.com/srl-labs/containerlab@{VERSION}"
_LOG = "containerlab.log"
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 15
_DESTROY_SECONDS = 300
_QUOTED_LINES = 12


def find_program() -> str:
    if found := shutil.which("containerlab"):
        return found
    raise HostTrouble("containerlab is not on the PATH; 'flaplab doctor' says how to install it")


def deploy_prefix() -> list[str]:
    """What must go in front of `containerlab deploy` on this kernel."""
    if (prefix := moduleless.command_prefix()) and os.geteuid() != 0:
        raise HostTrouble(
            "this kernel has no /proc/modules, and only root can make up for that for containerlab; "
            "run flaplab with sudo, or use --backend namespace"
        )
    return prefix


async def deploy_topology(topology: Path) -> None:
    log = topology.with_name(_LOG)
    with _filters_restored(), log.open("w") as file:
        process = _start(
            [*deploy_prefix(), find_program(), "deploy", "--topo", str(topology.resolve())], file.fileno()
        )
        try:
            while process.poll() is None:
                await asyncio.sleep(_POLL_SECONDS)
        finally:
            # Let it finish if it can: a container that Docker is still making would escape the clean-up.
            _end(process, _GRACE_SECONDS)
    if process.returncode != 0:
        lines = [line.strip() for line in log.read_text(errors="replace").splitlines()]
        said = "\n".join([line for line in lines if line and " INFO " not in line][-_QUOTED_LINES:])
        raise HostTrouble(
            f"containerlab could not deploy the lab ('flaplab doctor' checks the host):\n{said}"
        )


def destroy_lab(name: str, keep_network: bool) -> None:
    """Also takes back its entries in the host's files. It hides its failures, so the caller checks."""
    flags = ["--cleanup", *(["--keep-mgmt-net"] if keep_network else [])]
    with suppress(HostTrouble), _filters_restored():
        _end(_start([find_program(), "destroy", "--name", name, *flags]), _DESTROY_SECONDS)


@cache
def _filters_at_first() -> dict[Path, str]:
    files = (Path(f"/proc/sys/net/ipv4/conf/{scope}/rp_filter") for scope in ("all", "default"))
    return {file: file.read_text() for file in files}


@contextmanager
def _filters_restored() -> Iterator[None]:
    """containerlab turns the host's reverse-path filter off, for good. These labs do not need that."""
    wanted = _filters_at_first()
    try:
        yield
    finally:
        for file, value in wanted.items():
            if value.strip() != "0":
                with suppress(OSError):  # only root may
                    file.write_text(value)


def _start(command: list[str], output: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    # Its own CLAB_ variables stand for flags, and so could redirect or widen what is asked here.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("CLAB_")}
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            cwd="/",  # where --cleanup finds no folder of another lab to remove
            env={**environment, "CLAB_VERSION_CHECK": "disable", "NO_COLOR": "1"},
            start_new_session=True,  # Ctrl-C reaches flaplab alone, which then ends the lab in order
        )
    except OSError as error:
        raise HostTrouble(f"cannot start containerlab: {error.strerror}") from None


def _end(process: subprocess.Popen[bytes], seconds: float) -> None:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        with suppress(PermissionError):  # it may have made itself root
            process.kill()
        process.wait()
