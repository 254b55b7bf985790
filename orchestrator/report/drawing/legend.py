"""The key to a drawing: only what that drawing can show."""

from collections.abc import Iterable, Set

from orchestrator.report.drawing.diagram import Diagram

_WORDS = {
    "on": "forwards to",
    "loop": "loop",
    "lost": "traffic is lost",
    "origin": "origin",
    "dead": "dead end",
    "won": "selected, at this distance",
    "offered": "on offer",
    "active": "redistributing",
    "idle": "redistribution, idle",
    "ebgp": "eBGP",
    "ibgp": "iBGP peers",
    "client": "client to reflector",
    "used": "carries a best path",
    "cut": "down",
}


def legend_of(diagrams: Iterable[Diagram], states: Set[str]) -> list[tuple[str, str]]:
    """Pairs of a sample's name in network.svg.j2 and its meaning."""
    present = {*states, *(session.kind for diagram in diagrams for session in diagram.sessions)}
    return [(sample, words) for sample, words in _WORDS.items() if sample in present]
