"""The user's private keys. One that cannot be read is passed over, and its reason kept."""

import io
import warnings
from base64 import b64encode
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from pathlib import Path
from threading import Lock

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

_CERTIFICATE = "-cert.pub"
_KINDS: tuple[tuple[type, type[paramiko.PKey]], ...] = (
    (rsa.RSAPrivateKey, paramiko.RSAKey),
    (ec.EllipticCurvePrivateKey, paramiko.ECDSAKey),
    (ed25519.Ed25519PrivateKey, paramiko.Ed25519Key),
)
_UNKNOWN_KIND = "is no RSA, ECDSA or Ed25519 private key"
_filtering_warnings = Lock()  # the filters belong to the process, and routers are logged in to at once


class _Unusable(Exception):
    """Its text follows the file's name."""


def users_keys(
    files: Iterable[str], in_agent: Iterable[paramiko.PKey]
) -> tuple[list[paramiko.PKey], list[str]]:
    """The keys in the order to offer them, and why some files gave none.

    A server allows few tries, so each key comes once, and those that the files name come first.
    """
    agents = {_public(key): key for key in in_agent}
    keys: dict[str, paramiko.PKey] = {}
    unusable = []
    for file in files:
        private = file.removesuffix(_CERTIFICATE)
        try:
            key = _read(private)
        except _Unusable as why:
            if public := _public_halves(file) & agents.keys():
                keys |= {half: agents[half] for half in public}
            else:
                unusable.append(f"{file} {why}")
            continue
        with suppress(OSError, ValueError, paramiko.SSHException):
            certified = copy(key)
            certified.load_certificate(private + _CERTIFICATE)
            keys[_public(certified)] = certified
        keys[_public(key)] = key
    return [*keys.values(), *(key for public, key in agents.items() if public not in keys)], unusable


def _public(key: paramiko.PKey) -> str:
    return b64encode(key.public_blob.key_blob if key.public_blob else key.asbytes()).decode()


def _public_halves(file: str) -> set[str]:
    """The words of the files that may hold the public key: this one, and the .pub beside it."""
    words: set[str] = set()
    for name in (file, f"{file}.pub"):
        with suppress(OSError):
            words.update(Path(name).read_text("ascii", "replace").split())
    return words


def _read(file: str) -> paramiko.PKey:
    """paramiko's own reader knows no PKCS8, and takes a DSA key for RSA."""
    try:
        data = Path(file).read_bytes()
        with _filtering_warnings, warnings.catch_warnings(action="ignore"):  # that DSA is deprecated
            key = (
                serialization.load_ssh_private_key(data, None)
                if b"BEGIN OPENSSH" in data
                else serialization.load_pem_private_key(data, None)
            )
        for kind, paramikos in _KINDS:
            if isinstance(key, kind):
                text = key.private_bytes(
                    serialization.Encoding.PEM,
                    serialization.PrivateFormat.OpenSSH
                    if kind is ed25519.Ed25519PrivateKey
                    else serialization.PrivateFormat.TraditionalOpenSSL,
                    serialization.NoEncryption(),
                )
                return paramikos.from_private_key(io.StringIO(text.decode()))
    except OSError as error:
        raise _Unusable(f"cannot be read: {error.strerror}") from None
    except (TypeError, ValueError, UnsupportedAlgorithm, paramiko.SSHException) as error:
        if isinstance(error, TypeError) or "password" in str(error):
            raise _Unusable("has a passphrase, and is not in your agent") from None
    raise _Unusable(_UNKNOWN_KIND)
