"""Opens a socket in a container's network namespace."""

import asyncio
import ctypes
import os
import socket
from concurrent.futures import ThreadPoolExecutor

from orchestrator.docker_engine import engine
from orchestrator.errors import HostTrouble

_NETWORK_NAMESPACE = 0x40000000


async def open_socket(container: str, kind: tuple[int, ...]) -> socket.socket:
    # The thread ends up in the container's namespace, so it is used for nothing else.
    with ThreadPoolExecutor(1) as thread:
        return await asyncio.wrap_future(thread.submit(_open_in, container, kind))


def _open_in(container: str, kind: tuple[int, ...]) -> socket.socket:
    with engine() as docker:
        path = docker.api.inspect_container(container)["NetworkSettings"]["SandboxKey"]
    try:
        with open(path, "rb") as namespace:
            if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), _NETWORK_NAMESPACE) != 0:
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return socket.socket(*kind)
    except OSError as error:
        raise HostTrouble(
            f"flaplab cannot enter the network of {container}: {error.strerror}. "
            "Run it as root on Docker's own host, or use --backend namespace"
        ) from None
