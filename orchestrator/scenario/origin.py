"""Lets a fault that is found after loading still name its file and line."""

from dataclasses import dataclass, field

from orchestrator.scenario.document import Entries, locate


@dataclass(frozen=True)
class Origin:
    """Where a scenario was written down is no part of what it says, so all origins are equal."""

    document: Entries | None = field(default=None, compare=False, repr=False)

    def place(self, *path: str | int) -> str:
        """The start of a message, "FILE:LINE: ", or nothing for a scenario that came from no file."""
        if self.document is None:
            return ""
        place, _ = locate(self.document, path)
        return f"{place.file}:{place.line}: "
