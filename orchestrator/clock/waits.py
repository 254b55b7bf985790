"""Builds waits.c into a root file system, with that system's own tcc, so that the host needs no compiler."""

import subprocess
from pathlib import Path

from orchestrator.errors import HostTrouble

LIBRARY = "libflaplab-waits.so"  # lies beside libfaketime, and goes wherever that goes


def build_waits(root: Path) -> None:
    build_library(root, Path(__file__).with_name("waits.c"), next(root.glob("usr/lib/*/faketime")) / LIBRARY)


def build_library(root: Path, source: Path, target: Path) -> None:
    libraries = next(root.glob("usr/lib/*/faketime")).parent
    loader = next(root.glob("usr/lib/*/ld-linux*.so.*"))
    compiler = [loader, "--library-path", libraries, root / "usr/bin/tcc"]
    arguments = ["-shared", "-nostdlib", "-nostdinc", "-o", target, source]
    built = subprocess.run([*map(str, compiler + arguments)], capture_output=True, text=True, check=False)
    if built.returncode != 0:
        raise HostTrouble(f"cannot build {target.name}: {built.stderr.strip()}")
