"""SSH access to a lab: fresh keys, each router's server config, and the first contact."""

import asyncio
import io
import time
from pathlib import Path

import paramiko
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from orchestrator.backends.containerlab.topology import SSH_FOLDER, Management
from orchestrator.backends.lab import LabSpec
from orchestrator.errors import ContactLost
from orchestrator.jinja import render_template
from orchestrator.observe.ssh import SshTransport
from orchestrator.observe.ssh_login import Login
from orchestrator.software.installation import NODE_FOLDER

_BOOT_SECONDS = 20.0
_RETRY_SECONDS = 0.1


def grant_access(spec: LabSpec, management: Management) -> dict[str, Login]:
    """By router. The client's private key is never written to a disk."""
    private, public = key_pair()
    client_key = paramiko.Ed25519Key.from_private_key(io.StringIO(private))
    logins = {}
    for node in spec.nodes:
        if node.software.has_sshd:
            address = management.addresses[node.name]
            host_key = _configure_server(node.folder / SSH_FOLDER, address, public)
            logins[node.name] = Login(address, (host_key,), key=client_key)
    return logins


def key_pair() -> tuple[str, str]:
    """The private key and the public one, in OpenSSH's formats."""
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
    )
    public = key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    return private.decode(), public.decode()


def _configure_server(folder: Path, address: str, client_key: str) -> str:
    private, public = key_pair()
    folder.mkdir(mode=0o700)
    (folder / "host_key").touch(mode=0o600)
    (folder / "host_key").write_text(private)
    (folder / "authorized_keys").write_text(client_key + "\n")
    config = render_template("node/sshd_config.j2", address=address, folder=f"{NODE_FOLDER}/{SSH_FOLDER}")
    (folder / "sshd_config").write_text(config)
    return public


async def await_server(transport: SshTransport) -> None:
    """The boot script starts sshd last, so a router that answers has been sealed."""
    deadline = time.monotonic() + _BOOT_SECONDS
    while True:
        try:
            if (done := await transport.run(["true"])).status != 0:
                raise ContactLost(f"SSH runs no command: {done.output.strip()}")
            return
        except ContactLost:
            if time.monotonic() > deadline:
                raise
        await asyncio.sleep(_RETRY_SECONDS)
