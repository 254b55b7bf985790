"""A History on disk: JSON lines, a header first, written as the trial goes."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter, ValidationError

from orchestrator.errors import BadInput
from orchestrator.history.events import FORMAT, Event, Header, StepStarted

FILE_NAME = "history.jsonl"


@dataclass(frozen=True)
class History:
    header: Header
    events: Iterable[Event]  # can be walked more than once


@cache
def _codecs() -> tuple[TypeAdapter[Header], TypeAdapter[Event]]:
    return TypeAdapter(Header), TypeAdapter(Annotated[Event, Field(discriminator="event")])


class HistoryWriter:
    def __init__(self, folder: Path, header: Header) -> None:
        header_codec, self._codec = _codecs()
        # Unbuffered, so that a run that is killed leaves all that it saw.
        self._file = (folder / FILE_NAME).open("xb", buffering=0)
        self._write_line(header_codec.dump_json(header))

    def write(self, event: Event) -> None:
        self._write_line(self._codec.dump_json(event, by_alias=True))

    def close(self) -> None:
        self._file.close()

    def _write_line(self, line: bytes) -> None:
        rest = line + b"\n"
        while rest:
            rest = rest[self._file.write(rest) :]


@dataclass(frozen=True)
class _SavedEvents:
    """Streams from the file, so that a long storm takes no memory."""

    path: Path

    def __iter__(self) -> Iterator[Event]:
        codec = _codecs()[1]
        with self.path.open("rb") as file:
            file.readline()
            for number, line in enumerate(file, start=2):
                if not line.endswith(b"\n"):
                    return  # the run was cut short in mid-write
                try:
                    yield _migrated(codec.validate_json(line))
                except ValidationError as error:
                    raise BadInput(
                        f"{self.path}:{number}: damaged event: {error.errors()[0]['msg']}"
                    ) from None


def _migrated(event: Event) -> Event:
    """Format 1 says only that a trial has a failure, so all that is down is taken for that failure."""
    if isinstance(event, StepStarted) and (old := event.intent).excuse_cut_off:
        return replace(event, intent=replace(old, failed_routers=old.down, failed_wires=old.cut))
    return event


def read_history(folder: Path) -> History | None:
    """None where the trial never began."""
    path = folder / FILE_NAME
    try:
        with path.open("rb") as file:
            first = file.readline()
    except FileNotFoundError:
        return None
    if not first.endswith(b"\n"):
        return None
    try:
        if (found := json.loads(first)["format"]) not in range(1, FORMAT + 1):
            raise BadInput(f"{path}:1: history format {found} needs a newer flaplab; this one reads {FORMAT}")
        return History(_codecs()[0].validate_json(first), _SavedEvents(path))
    except (ValueError, KeyError, TypeError):
        raise BadInput(f"{path}:1: not the header of a history") from None
