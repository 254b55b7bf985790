"""Standard streams that never raise, so that no reader and no terminal can cost a run its files or status."""

import codecs
import io
import json
import logging
import os
import select
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_ESCAPE = "flaplab-escape"
_STDOUT, _STDERR = 1, 2


def protect_streams() -> None:
    """Also shows the warnings that the packages log, which stay silent in the API."""
    codecs.register_error(_ESCAPE, _escape)
    sys.stdout = _protected(sys.stdout, _STDOUT)
    sys.stderr = _protected(sys.stderr, _STDERR)
    logging.getLogger("orchestrator").addHandler(logging.StreamHandler(sys.stderr))


def _protected(stream: TextIO | None, descriptor: int) -> TextIO:
    if stream is None:  # closed from the start; the next file to be opened would get its number
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    # Files and pipes get UTF-8, since JSON and YAML are read as that whatever the locale.
    encoding = stream.encoding if stream and stream.isatty() else "utf-8"
    return io.TextIOWrapper(io.BufferedWriter(_Output(descriptor)), encoding, _ESCAPE, line_buffering=True)


class _Output(io.FileIO):
    """Drops all that follows a failed write, so that what did arrive has no gap."""

    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._failed = False

    def write(self, data: "ReadableBuffer") -> int:
        while not self._failed:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:
                select.select([], [self], [])
            except OSError as error:
                self._failed = True
                if self.fileno() == _STDOUT and not isinstance(error, BrokenPipeError):
                    with suppress(OSError):
                        os.write(_STDERR, f"Standard output is incomplete: {error.strerror}\n".encode())
        return memoryview(data).nbytes


def _escape(error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name
        return os.fsencode(character), error.start + 1
    # Python's own escapes, such as \xe9, are not valid in JSON.
    return "->" if character == "→" else json.dumps(character)[1:-1], error.start + 1
