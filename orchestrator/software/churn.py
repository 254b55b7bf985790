"""Revisions by prefix, for a daemon that counts BGP's changes only for the whole table."""

from collections.abc import Mapping


class Churn:
    """Changes that no poll saw are laid to the prefixes that moved last.

    That may be the wrong prefix, but it keeps the network from being called quiet.
    """

    def __init__(self) -> None:
        self._routes: Mapping[str, object] = {}
        self._last_moved: set[str] = set()

    def revisions(self, routes: Mapping[str, object], changes: int) -> dict[str, int]:
        before, self._routes = self._routes, routes
        moved = {prefix for prefix in {*before, *routes} if before.get(prefix) != routes.get(prefix)}
        self._last_moved = moved or self._last_moved
        return dict.fromkeys(self._last_moved, changes)
