"""Routers' configs and logs, cut to fit the page."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from orchestrator.report.html.shared import SharedValues, to_json

_LONGEST = {".conf": 64_000, ".log": 16_000}
_SHORTEST = 400  # less than this of a file tells nothing
_LISTING = 40  # bytes to name a file on the page


class Attachment(NamedTuple):
    trial: int  # its position on the page
    router: str
    path: Path
    size: int


class Attached(NamedTuple):
    files: dict[int, dict[str, list[tuple[str, int]]]]  # by trial and router: name, number of the text
    shortened: list[int]  # the trial of each file that is shown in part
    left_out: list[int]


def find_attachments(trial: int, folder: Path) -> Iterator[Attachment]:
    """Links are not followed: a report gets mailed, and must hold nothing from outside its run."""
    for router in _entries(folder / "routers"):
        for file in _entries(Path(router.path)) if router.is_dir(follow_symlinks=False) else ():
            if file.name.endswith(tuple(_LONGEST)) and file.is_file(follow_symlinks=False):
                yield Attachment(trial, router.name, Path(file.path), file.stat().st_size)


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        return [] if folder.is_symlink() else sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError:
        return []


def attach(shared: SharedValues, attachments: Sequence[Attachment], room: int) -> Attached:
    """Configs come first, since they say what was run. Logs share what room is left, and keep their ends."""
    attached = Attached({}, [], [])
    for suffix, part in ((".conf", 0.7), (".log", 1.0)):
        kind = sorted(
            (one for one in attachments if one.path.name.endswith(suffix)), key=lambda one: one.size
        )
        allowance = room * part
        for done, one in enumerate(kind):
            share = int(min(_LONGEST[suffix], allowance, max(_SHORTEST, allowance / (len(kind) - done))))
            before = shared.size
            if share < min(_SHORTEST, one.size + _LISTING) or (read := _read(one, share)) is None:
                attached.left_out.append(one.trial)
                continue
            text, whole = read
            if not whole:
                attached.shortened.append(one.trial)
            listing = attached.files.setdefault(one.trial, {}).setdefault(one.router, [])
            listing.append((one.path.name, shared.add(text)))
            spent = shared.size - before + _LISTING + len(one.router)
            allowance, room = allowance - spent, room - spent
    return attached


def _read(attachment: Attachment, most: int) -> tuple[str, bool] | None:
    from_end = attachment.path.name.endswith(".log")
    try:
        with attachment.path.open("rb") as file:
            file.seek(max(0, attachment.size - most) if from_end else 0)
            text = file.read(most).decode(errors="replace")
    except OSError:
        return None
    whole = attachment.size <= most
    if (escaped := len(to_json(text))) > 1.2 * most:  # markup and binary grow when they are escaped
        keep = len(text) * most // escaped
        text, whole = text[len(text) - keep :] if from_end else text[:keep], False
    if whole:
        return text, True
    notice = f"[Part of {attachment.size:,} bytes. The whole file is in the run's folder.]"
    return f"{notice}\n{text}" if from_end else f"{text}\n{notice}", False
