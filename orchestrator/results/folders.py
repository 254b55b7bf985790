"""Where a run's files go. No run writes over another's, and no name leads out of its folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from platformdirs import user_state_path

from orchestrator.errors import BadInput, HostTrouble
from orchestrator.file_names import slug, unused_name
from orchestrator.results import manifest, result

TRIALS = "trials"
_DEFAULT_PARENT = "flaplab-runs"


def claim_run_folder(out: Path | None, name: str) -> Path:
    """Making the trials folder is the claim, so two runs at once cannot share a folder."""
    try:
        if out is None:
            return _claim_new(name)
        if out.exists() and not out.is_dir():
            raise BadInput(f"{out} is a file; --out names a folder")
        if any((out / file).exists() for file in (manifest.FILE_NAME, result.FILE_NAME)):
            raise FileExistsError
        (out / TRIALS).mkdir(parents=True)
    except FileExistsError:
        raise BadInput(
            f"{out} already holds a run, which is left as it is; give --out a new folder"
        ) from None
    except OSError as error:
        raise HostTrouble(f"cannot make the run's folder {error.filename}: {error.strerror}") from None
    return out


@contextmanager
def exclusively(folder: Path) -> Iterator[None]:
    """Keeps `--resume` away from a run that is still going."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BadInput(f"another flaplab is running in {folder}") from None
        except OSError:
            pass  # some shared file systems have no locks
        yield
    finally:
        os.close(descriptor)


def _claim_new(name: str) -> Path:
    parent = Path(_DEFAULT_PARENT)
    if not os.access(parent if parent.exists() else ".", os.W_OK):
        parent = user_state_path("flaplab") / "runs"
    parent.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    while True:
        folder = parent / unused_name(f"{datetime.now():%Y%m%d-%H%M%S}-{slug(name)}", taken)
        with suppress(FileExistsError):
            folder.mkdir()
            (folder / TRIALS).mkdir()
            return folder
