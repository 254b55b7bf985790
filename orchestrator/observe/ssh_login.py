"""Logs in to one SSH server: with keys only, and only once its host key has been recognised."""

import logging
import socket
import subprocess
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from threading import Thread

import paramiko

from orchestrator.errors import ContactLost
from orchestrator.observe.ssh_keys import users_keys

SSH_ERRORS = (paramiko.SSHException, OSError, EOFError)
_LOGIN_SECONDS = 10.0
_HUNG_UP = ("transport shut down", "No existing session")  # paramiko has no class for it
_HOST_KEY_ALGORITHMS = {
    "ssh-rsa": ("ssh-rsa", "rsa-sha2-256", "rsa-sha2-512"),
    "ssh-ed25519": ("ssh-ed25519",),
    **{f"ecdsa-sha2-nistp{bits}": (f"ecdsa-sha2-nistp{bits}",) for bits in (256, 384, 521)},
}

# Its failures arrive as exceptions, and would otherwise be printed as well.
logging.getLogger("paramiko").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Login:
    host: str
    host_keys: tuple[str, ...] | None  # as "TYPE BASE64"; None accepts any, for a user who asked for that
    port: int = 22
    user: str = "root"
    key: paramiko.PKey | None = None
    key_files: tuple[str, ...] = ()
    use_agent: bool = False
    proxy: tuple[str, ...] = ()  # a command whose standard streams lead to the server


def log_in(login: Login) -> paramiko.Transport:
    with ExitStack() as stack:
        in_agent: tuple[paramiko.PKey, ...] = ()
        if login.use_agent:
            with suppress(*SSH_ERRORS, ValueError):  # a broken agent leaves the files
                in_agent = stack.enter_context(closing(paramiko.Agent())).get_keys()
        keys, unusable = users_keys(login.key_files, in_agent)
        keys = [login.key, *keys] if login.key else keys
        try:
            if transport := _offer(login, keys):
                return transport
            refusal = "it accepts none of your keys" if keys else "you have no key to offer"
            cause = "; ".join([refusal, *unusable])
        except (*SSH_ERRORS, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error) or "the connection broke"
    raise ContactLost(f"no SSH to {login.user}@{login.host} port {login.port}: {cause}")


def _offer(login: Login, keys: list[paramiko.PKey]) -> paramiko.Transport | None:
    """The connection, once the server has accepted one of the keys."""
    with ExitStack() as unless_accepted:
        transport = unless_accepted.enter_context(_connect(login))
        for position, key in enumerate(keys):
            try:
                transport.auth_publickey(login.user, key)
            except (*SSH_ERRORS, ValueError) as error:
                if "timeout" in str(error):
                    raise
                if transport.is_active():
                    continue
                if any(words in str(error) for words in _HUNG_UP):
                    raise paramiko.SSHException(
                        f"it accepts none of your keys, and hung up after {position + 1} of {len(keys)}"
                    ) from None
                # paramiko ends the connection over a key that cannot sign, as when the agent declines.
                return _offer(login, rest) if (rest := keys[position + 1 :]) else None
            if transport.is_authenticated():
                unless_accepted.pop_all()
                return transport
    return None


def _connect(login: Login) -> paramiko.Transport:
    transport = paramiko.Transport(
        _dial(login), disabled_algorithms={"keys": _unknown_algorithms(login.host_keys)}
    )
    transport.banner_timeout = transport.auth_timeout = _LOGIN_SECONDS
    try:
        transport.start_client(timeout=_LOGIN_SECONDS)
        key = transport.get_remote_server_key()
        if login.host_keys is not None and f"{key.get_name()} {key.get_base64()}" not in login.host_keys:
            raise paramiko.SSHException(f"its host key, {key.fingerprint}, is not the one that is known")
    except BaseException:
        transport.close()
        raise
    return transport


def _unknown_algorithms(host_keys: tuple[str, ...] | None) -> list[str]:
    """Makes the server show a kind of key that can be recognised."""
    known = _HOST_KEY_ALGORITHMS.keys() if host_keys is None else {key.split()[0] for key in host_keys}
    return [name for kind, names in _HOST_KEY_ALGORITHMS.items() if kind not in known for name in names]


def _dial(login: Login) -> socket.socket:
    if login.proxy:
        ours, theirs = socket.socketpair()
        with theirs:
            proxy = subprocess.Popen(
                login.proxy, stdin=theirs.fileno(), stdout=theirs.fileno(), stderr=subprocess.DEVNULL
            )
        Thread(target=proxy.wait, daemon=True).start()
        return ours
    connection = socket.create_connection((login.host, login.port), _LOGIN_SECONDS)
    # Nagle's algorithm would hold each question back for 40 ms, which is a protocol second at 25x.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection
