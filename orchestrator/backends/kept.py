"""The list of labs that were left running on purpose, a file each in the user's state folder."""

import itertools
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_state_path

from orchestrator.backends.lab import Handle, LabSpec, backend_module
from orchestrator.errors import BadInput, HostTrouble, nearest


@dataclass(frozen=True)
class KeptLab:
    name: str
    backend: str
    folder: str
    speed: float
    handle: Handle
    search_paths: dict[str, list[str]]  # by router

    @property
    def is_running(self) -> bool:
        running: bool = backend_module(self.backend).is_running(self.handle)
        return running

    def command_in(self, router: str, argv: list[str], terminal: bool) -> list[str]:
        """A command for this host that runs `argv` in the router."""
        if router not in self.search_paths:
            raise BadInput(f"{self.name} has no router '{router}'; {nearest(router, self.search_paths)}")
        way_in: list[str] = backend_module(self.backend).way_in(self.handle, router, terminal)
        return [*way_in, *argv]

    def take_down(self) -> None:
        backend_module(self.backend).take_down(self.handle)
        (_folder() / f"{self.name}.json").unlink(missing_ok=True)


def remember(name: str, backend: str, spec: LabSpec, speed: float, handle: Handle) -> KeptLab:
    """The lab gets `name`, or that with a number if another lab has it."""
    search_paths = {node.name: list(node.software.search_path) for node in spec.own_nodes}
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        with NamedTemporaryFile("w", dir=_folder()) as draft:
            facts = KeptLab(name, backend, str(spec.folder.resolve()), speed, handle, search_paths)
            json.dump({key: value for key, value in asdict(facts).items() if key != "name"}, draft)
            draft.flush()
            for number in itertools.count(1):
                path = _folder() / (f"{name}.json" if number == 1 else f"{name}-{number}.json")
                with suppress(FileExistsError):
                    os.link(draft.name, path)
                    break
    except OSError as error:
        backend_module(backend).take_down(handle)
        raise HostTrouble(f"cannot keep the lab, for lack of {_folder()}: {error.strerror}") from None
    return _read(path)


def kept_labs() -> list[KeptLab]:
    def readable() -> Iterator[KeptLab]:
        for path in sorted(_folder().glob("*.json")):
            with suppress(OSError, ValueError, TypeError):
                yield _read(path)

    return list(readable())


def kept_under(folder: Path) -> list[KeptLab]:
    return [lab for lab in kept_labs() if Path(lab.folder).is_relative_to(folder.resolve())]


def choose_lab(name: str | None, router: str | None = None) -> KeptLab:
    """With no name: the only lab, or the only one that has this router."""
    labs = {lab.name: lab for lab in kept_labs()}
    if not labs:
        raise BadInput("no lab is up; start one with 'flaplab up SCENARIO' or 'flaplab run --keep'")
    if name is not None:
        if name not in labs:
            raise BadInput(f"no lab is called '{name}'; {nearest(name, labs)}")
        return labs[name]
    fitting = [lab for lab in labs.values() if router in lab.search_paths] or list(labs.values())
    if len(fitting) > 1:
        raise BadInput(f"several labs are up; name one of {', '.join(lab.name for lab in fitting)}")
    return fitting[0]


def _folder() -> Path:
    return user_state_path("flaplab") / "labs"


def _read(path: Path) -> KeptLab:
    return KeptLab(name=path.stem, **json.loads(path.read_text()))
