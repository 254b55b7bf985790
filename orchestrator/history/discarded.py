"""Attempts at a trial that were given up stay in its folder."""

from pathlib import Path

from orchestrator.file_names import unused_name

_DISCARDED = "discarded"


def discard(folder: Path, label: str) -> None:
    """Clears a trial's folder for another attempt, and loses nothing."""
    contents = [path for path in folder.iterdir() if path.name != _DISCARDED]
    if contents:
        target = folder / _DISCARDED / unused_name(label, set(discarded(folder)))
        target.mkdir(parents=True)
        for path in contents:
            path.rename(target / path.name)


def discarded(folder: Path) -> list[str]:
    attempts = sorted((folder / _DISCARDED).glob("*"), key=lambda path: path.stat().st_mtime_ns)
    return [path.name for path in attempts]
