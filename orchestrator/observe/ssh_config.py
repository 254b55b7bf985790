"""The user's own SSH settings for a host. OpenSSH itself reads them, so Include and Match work as ever."""

import os
import re
import subprocess
from pathlib import Path

from orchestrator.errors import BadInput, HostTrouble
from orchestrator.observe.ssh_login import Login

_ACCEPTS_NEW_HOSTS = ("false", "no", "accept-new")


def users_login(destination: str, config: Path | None = None) -> Login:
    """`destination` is what one gives to ssh. No file is written, known_hosts included."""
    ssh = ["ssh", *(["-F", str(config)] if config else [])]
    resolved = _openssh([*ssh, "-G", "--", destination])
    if resolved.returncode != 0:
        said = resolved.stderr.strip().partition("\n")[0]
        raise BadInput(f"ssh does not accept '{destination}': {said}")
    lines = [line.partition(" ")[::2] for line in resolved.stdout.splitlines()]
    settings = dict(lines)
    host, port, user = settings["hostname"], settings["port"], settings["user"]
    tokens = {
        "h": host,
        "p": port,
        "r": user,
        "n": settings.get("host", host),
        "d": str(Path.home()),
        "%": "%",
    }

    def expand(text: str) -> str:
        return os.path.expanduser(re.sub(r"%(.)", lambda token: tokens.get(token[1], token[0]), text))

    proxy: tuple[str, ...] = ()
    if command := settings.get("proxycommand"):
        proxy = ("sh", "-c", f"exec {expand(command)}")
    elif jumps := settings.get("proxyjump"):
        earlier, _, last = jumps.rpartition(",")
        way = ["-J", earlier] if earlier else []
        proxy = (
            *ssh,
            *way,
            "-oBatchMode=yes",
            "-oUpdateHostKeys=no",
            "-W",
            f"[{host}]:{port}",
            f"ssh://{last}",
        )
    key_files = tuple(
        f for key, value in lines if key == "identityfile" and os.path.isfile(f := expand(value))
    )
    known_as = settings.get("hostkeyalias") or (host if port == "22" else f"[{host}]:{port}")
    files = f"{settings['userknownhostsfile']} {settings['globalknownhostsfile']}".split()
    known, revoked = _known_keys(known_as, [expand(file) for file in files])
    if not known and not revoked and settings["stricthostkeychecking"] in _ACCEPTS_NEW_HOSTS:
        host_keys = None
    elif not (host_keys := tuple(key for key in known if key not in revoked)):
        raise HostTrouble(
            f"no valid host key of {known_as} is in your known hosts; "
            f"check and accept it once with: {' '.join(ssh)} {destination}"
        )
    return Login(host, host_keys, int(port), user, key_files=key_files, use_agent=True, proxy=proxy)


def _known_keys(name: str, files: list[str]) -> tuple[list[str], list[str]]:
    """Those that are trusted, and those that are revoked."""
    known, revoked = [], []
    for file in filter(os.path.isfile, files):
        for words in map(str.split, _openssh(["ssh-keygen", "-F", name, "-f", file]).stdout.splitlines()):
            if words[0] == "@revoked":
                revoked.append(" ".join(words[2:4]))
            elif not words[0].startswith(("#", "@")):
                known.append(" ".join(words[1:3]))
    return known, revoked


def _openssh(argv: list[str]) -> subprocess.CompletedProcess[str]:
    words = [word.encode(errors="surrogateescape") for word in argv]  # the locale may lack their letters
    try:
        return subprocess.run(
            words, stdin=subprocess.DEVNULL, capture_output=True, errors="surrogateescape", check=False
        )
    except FileNotFoundError:
        raise HostTrouble("reading your SSH settings needs: sudo apt-get install openssh-client") from None
