"""Renders bird.conf, and gives the templates BIRD's words for a plan's parts."""

from orchestrator.jinja import render_template
from orchestrator.plan.filters import Match
from orchestrator.plan.router import RouterPlan, StaticEntry
from orchestrator.scenario.values import Prefix
from orchestrator.software.bird.preference import UNUSABLE, Preferences, bgp_distance
from orchestrator.software.bird.protocols import igps, sessions
from orchestrator.software.installation import Software

_WELL_KNOWN = {"no-export": "65535:65281", "no-advertise": "65535:65282"}
_PREFIXES_PER_LINE = 5


def render_config(plan: RouterPlan, software: Software) -> str:
    return render_template(
        "bird/bird.conf.j2", router=plan, release=software.release, bird=BirdSyntax(plan), unusable=UNUSABLE
    )


class BirdSyntax:
    def __init__(self, plan: RouterPlan) -> None:
        self._plan = plan
        self.igps = igps(plan)
        self.sessions = sessions(plan)
        self.preferences = Preferences(plan)
        self.bgp_distance = bgp_distance(plan.bgp) if plan.bgp else UNUSABLE

    def comes_from(self, source: str, version: int) -> str:
        """A condition that holds for the routes of an instance, bgp, static or connected."""
        for igp in self.igps:
            if (igp.process.instance, igp.version) == (source, version):
                return f'proto = "{igp.name}"'
        return f"source = RTS_{'DEVICE' if source == 'connected' else source.upper()}"

    def statics(self, version: int) -> dict[int, dict[Prefix, list[StaticEntry]]]:
        """By distance and prefix: a static protocol holds one route to a prefix."""
        grouped: dict[int, dict[Prefix, list[StaticEntry]]] = {}
        for route in self._plan.statics:
            if route.prefix.version == version and route.distance != UNUSABLE:
                grouped.setdefault(route.distance, {}).setdefault(route.prefix, []).append(route)
        return grouped

    @staticmethod
    def community(text: str) -> str:
        return f"({_WELL_KNOWN.get(text, text).replace(':', ', ')})"

    def condition(self, match: Match) -> str:
        tests = []
        if match.prefixes:
            words = [f"{prefix}{'+' if match.or_longer else ''}" for prefix in match.prefixes]
            starts = range(0, len(words), _PREFIXES_PER_LINE)
            lines = (", ".join(words[start : start + _PREFIXES_PER_LINE]) for start in starts)
            tests.append("net ~ [" + ",\n    ".join(lines) + "]")
        if match.tag is not None:
            tests.append(f"route_tag = {match.tag}")
        if match.as_path:
            tests.append(f"bgp_path ~ [= {' '.join(map(str, match.as_path))} =]")
        elif match.as_path is not None:
            tests.append("bgp_path.len = 0")
        if match.community:
            tests.append(f"{self.community(match.community)} ~ bgp_community")
        return " && ".join(tests)
