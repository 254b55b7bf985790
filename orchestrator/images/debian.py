"""Downloads a Debian suite's packages with the host's own apt, as any user, and installs nothing."""

import os
import re
import shutil
import subprocess
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from orchestrator.errors import HostTrouble

Progress = Callable[[str], None]

_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
_DEBIAN_SUITE = re.compile(r"bullseye|bookworm|trixie|forky|duke|sid|(old)*stable|testing|unstable")
_MIRROR_PATH = re.compile(r"[^/]+//[^/]+(/archive)?/debian(/\w+Z)?/?|mirror\+.*")
_HOST_HOOKS = ("APT::Update::Pre-Invoke", "APT::Update::Post-Invoke", "APT::Update::Post-Invoke-Success")


def missing_host_packages() -> list[str]:
    present = {
        "apt": shutil.which("apt-get"),
        "dpkg": shutil.which("dpkg-deb"),
        "debian-archive-keyring": _KEYRING.exists(),
    }
    return [package for package, found in present.items() if not found]


def mirror() -> str:
    """The host's own Debian mirror. Its proxy and other apt options apply by themselves."""
    if chosen := os.environ.get("FLAPLAB_MIRROR"):
        return chosen
    addresses = []
    listing = ["apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)"]
    for line in subprocess.run(listing, capture_output=True, text=True, check=False).stdout.splitlines():
        suite, _, address = line.partition(" ")
        if _DEBIAN_SUITE.fullmatch(suite):
            addresses.append(address)
    if addresses:
        # Vendors' repositories use Debian's suite names too, under other paths.
        return max(addresses, key=lambda address: bool(_MIRROR_PATH.fullmatch(address)))
    raise HostTrouble("apt on this host names no Debian mirror; set FLAPLAB_MIRROR to the address of one")


def download(suite: str, packages: Sequence[str], work: Path, progress: Progress) -> list[Path]:
    """The packages and all that they depend on, with signatures and checksums verified by apt."""
    if missing := missing_host_packages():
        raise HostTrouble(f"fetching router software needs: sudo apt-get install {' '.join(missing)}")
    for folder in ("lists/partial", "archives/partial", "empty"):
        (work / folder).mkdir(parents=True)
    (work / "status").touch()
    (work / "sources.list").write_text(f"deb [signed-by={_KEYRING}] {mirror()} {suite} main\n")
    (work / "apt.conf").write_text(
        "".join(f"#clear {hook};\n" for hook in (*_HOST_HOOKS, "APT::Default-Release"))
    )
    options = {
        "Dir::State": work,
        "Dir::State::status": work / "status",
        "Dir::Cache": work,
        "Dir::Etc::SourceList": work / "sources.list",
        "Dir::Etc::SourceParts": work / "empty",
        "Dir::Etc::Preferences": work / "empty/none",
        "Dir::Etc::PreferencesParts": work / "empty",
        "APT::Install-Recommends": "false",
        "APT::Sandbox::User": "root",
        "Acquire::Languages": "none",
        "Acquire::Retries": "3",
        "Acquire::GzipIndexes": "false",
        "Acquire::IndexTargets::deb::DEP-11::DefaultEnabled": "false",
        "Acquire::IndexTargets::deb::Contents-deb::DefaultEnabled": "false",
        "Debug::NoLocking": "true",
    }
    apt = ["apt-get", "-c", str(work / "apt.conf"), *(f"-o{key}={value}" for key, value in options.items())]
    progress(f"reading the package list of Debian {suite}")
    _run([*apt, "update", "--error-on=any"], suite, lambda line: None)

    def show(line: str) -> None:
        if status := re.match(r"dlstatus:\d+:([\d.]+):", line):
            progress(f"downloading from Debian {suite}: {float(status[1]):.0f}%")

    _run([*apt, "-oAPT::Status-Fd=1", "install", "--download-only", "--yes", *packages], suite, show)
    return sorted((work / "archives").glob("*.deb"))


def _run(argv: list[str], suite: str, on_line: Progress) -> None:
    tail: deque[str] = deque(maxlen=8)
    environment = {**os.environ, "LC_ALL": "C"}
    with subprocess.Popen(
        argv,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=environment,
    ) as process:
        for line in process.stdout or ():
            on_line(line)
            if not line.startswith("dlstatus:"):
                tail.append(line)
    if process.returncode != 0:
        raise HostTrouble(
            f"apt could not fetch from Debian {suite}; the cache is unchanged:\n{''.join(tail)}"
        )
