"""What every backend provides: sealed nodes, cables between them, and a transport into each."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from importlib import import_module
from ipaddress import IPv4Network
from pathlib import Path
from socket import socket
from types import ModuleType
from typing import TypedDict

from orchestrator.errors import BadInput, nearest
from orchestrator.observe.transport import Transport
from orchestrator.software.installation import Software

# The far end of the block that links are numbered from, which no filter lets into a protocol.
MANAGEMENT_ADDRESSES = IPv4Network("100.88.0.0/13")


@dataclass(frozen=True)
class NodeSpec:
    """The node sees `folder` at NODE_FOLDER, and has a /run, /tmp, /var/tmp and /dev/shm of its own."""

    name: str
    software: Software
    folder: Path


@dataclass(frozen=True)
class LabSpec:
    folder: Path
    nodes: tuple[NodeSpec, ...]
    cables: tuple[tuple[tuple[str, str], tuple[str, str]], ...]  # node and interface, at each end
    ip_versions: tuple[int, ...] = (4,)


class Handle(TypedDict):
    """How its backend finds a kept lab again, for `is_running`, `way_in` and `take_down`."""

    lab: str
    routers: dict[str, str]


# A new socket in a node's network namespace, from the node, a family, a type and a protocol.
OpenSocket = Callable[[str, int, int, int], Awaitable[socket]]


class DeployedLab(dict[str, Transport]):
    """Transports by node. After `keep`, which is the last thing done with it, the lab outlives `deploy`."""

    def __init__(self, keep: Callable[[], Awaitable[Handle]], open_socket: OpenSocket) -> None:
        super().__init__()
        self.keep = keep
        self.open_socket = open_socket
        self.without_ssh: list[str] = []  # where a backend had to fall back on something else


Deploy = Callable[[LabSpec], AbstractAsyncContextManager[DeployedLab]]

_MODULES = {name: f"orchestrator.backends.{name}.deploy" for name in ("namespace", "containerlab")}


def backend(name: str) -> Deploy:
    deploy: Deploy = backend_module(name).deploy
    return deploy


def backend_module(name: str) -> ModuleType:
    """Imported on demand, so that one backend does not pay for another's libraries."""
    if name not in _MODULES:
        raise BadInput(f"unknown backend '{name}'; {nearest(name, _MODULES)}")
    return import_module(_MODULES[name])
