"""A scenario under repair, as plain data, with a list of what has been changed."""

from collections.abc import Callable, Iterator
from typing import Any

from orchestrator.detect.comparison import grouped
from orchestrator.phrases import listed
from orchestrator.plan.network import Network, lay_out
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.routing import DEFAULT_DISTANCE
from orchestrator.theory.prediction import stand_ins
from orchestrator.theory.redistribution.graph import configured
from orchestrator.theory.repair.scope import RepairGraph, repair_graph
from orchestrator.theory.repair.withheld import ExpectedLoss, is_filter, withheld
from orchestrator.theory.rules import rules_at

Data = dict[str, Any]


class Draft:
    """No change removes an entry that filters, or lets a prefix into an instance that it is kept from."""

    def __init__(self, scenario: Scenario) -> None:
        self.data: Data = scenario.to_data()
        self.changes: list[str] = []
        stand_in = stand_ins(scenario)
        groups = grouped(stand_in, lambda name: (stand_in[name], ExpectedLoss.of(scenario, name)))
        self.alike = {names[0]: names for names in groups.values()}  # the prefixes that one graph stands for
        network = lay_out(scenario)
        state = configured(network)
        self.withheld = {name: withheld(network, state, name) for name in self.alike}

    @property
    def scenario(self) -> Scenario:
        return Scenario.model_validate(self.data)

    @property
    def network(self) -> Network:
        return lay_out(self.scenario)

    def graphs(self) -> list[RepairGraph]:
        """One for each kind of prefix that is in some instance."""
        network = self.network
        state = configured(network)
        graphs = (repair_graph(network, state, name, kept) for name, kept in self.withheld.items())
        return [graph for graph in graphs if graph.origins]

    def steps(self) -> Iterator[Data]:
        pending = list(self.data.get("steps", ()))
        for step in pending:
            pending += step.get("together") or step.get("any_order") or ()
            yield step

    def drop_steps(self, unwanted: Callable[[Data], bool], what: str) -> None:
        def kept(steps: list[Data]) -> Iterator[Data]:
            for step in steps:
                if block := next((key for key in ("together", "any_order") if key in step), None):
                    if inner := list(kept(step[block])):
                        yield {block: inner}
                elif unwanted(step):
                    self.changes.append(f"removed a step: {what}")
                else:
                    yield step

        self.data["steps"] = list(kept(self.data.get("steps", [])))

    def set_distance(self, instance: str, distance: int) -> None:
        """The same at every router, at all times."""
        spec = self.data["instances"][instance]
        before = spec.get("distance") or DEFAULT_DISTANCE[spec["protocol"]]
        if before != distance:
            self.changes.append(f"instance {instance}: distance {before} becomes {distance}")
            spec["distance"] = distance
        for name, router in self.data["routers"].items():
            if (own := router.get("distance", {}).pop(instance, None)) not in (None, distance):
                self.changes.append(f"{name}: no longer has its own distance for {instance} ({own})")
            if router.get("distance") == {}:
                del router["distance"]
        self.drop_steps(
            lambda step: step.get("distance", {}).get("of") == instance, f"a change of {instance}'s distance"
        )

    def count_tags(self, instance: str, wanted: bool) -> None:
        spec = self.data["instances"][instance]
        if spec.pop("distance_from_tag", False) != wanted:
            when = "now" if wanted else "no longer"
            self.changes.append(f"instance {instance}: {when} adds the tag to its distance")
        if wanted:
            spec["distance_from_tag"] = True

    def entries(self, router: str, source: str, target: str) -> list[Data]:
        later = [step["redistribute"] for step in self.steps() if "redistribute" in step]
        return [
            entry
            for entry in (*self.data.get("redistribute", ()), *later)
            if router in entry["at"] and (entry["from"], entry["into"]) == (source, target)
        ]

    def add_redistribution(self, router: str, source: str, target: str) -> None:
        """One that a step stops then goes on for good. One with a filter is left as it is."""
        old = self.entries(router, source, target)
        if any(map(is_filter, old)) or (old and not self._has_stop(router, source, target)):
            return
        entry = {**(old[0] if old else {}), "at": [router], "from": source, "into": target}
        self._forget(router, source, target)
        self.data["redistribute"].append(entry)
        self.changes.append(f"{router}: now redistributes {source} into {target}")
        self._keep_out(router, source, target)

    def count_redistribution(self, router: str, source: str, target: str) -> None:
        """Every route that it passes has 1 added to its tag."""
        self.add_redistribution(router, source, target)
        entries = self.entries(router, source, target)
        if all(entry.get("deny") and entry.get("match") for entry in entries):
            # The rest passed by default. It needs an entry of its own to be counted.
            entries.append(rest := {"at": [router], "from": source, "into": target})
            self.data.setdefault("redistribute", []).append(rest)
        for entry in entries:
            if not (entry.get("deny") or entry.get("set", {}).get("add_to_tag")):
                tag = entry.get("set", {}).get("tag")
                entry["set"] = {"add_to_tag": 1}
                how = f"from {source} into {target}" + f", in place of setting it to {tag}" * bool(tag)
                self.changes += (f"{at}: adds 1 to the tag {how}" for at in entry["at"])
        tags = dict.fromkeys(str(e["match"]["tag"]) for e in entries if "tag" in e.get("match", {}))
        if tags:
            self.changes.append(
                f"{router}: its filter from {source} into {target} still matches tag {listed(tags)}, "
                "but a tag now counts redistributions"
            )
            self._keep_out(router, source, target)

    def drop_redistribution(self, router: str, source: str, target: str, prefix: str) -> None:
        """Where there is a filter it stays, behind a denial of the prefix."""
        if any(map(is_filter, entries := self.entries(router, source, target))):
            self._deny(router, source, target, self.alike[prefix])
        elif entries:
            self._forget(router, source, target)
            self.changes.append(f"{router}: no longer redistributes {source} into {target}")

    def _keep_out(self, router: str, source: str, target: str) -> None:
        barred = (name for name, (kept, _) in self.withheld.items() if target in kept and source not in kept)
        self._deny(router, source, target, [name for first in barred for name in self.alike[first]])

    def _deny(self, router: str, source: str, target: str, prefixes: list[str]) -> None:
        if not prefixes:
            return
        state = configured(self.network).routers[router]
        if not (prefixes := [name for name in prefixes if (source, target) in rules_at(state, name)]):
            return
        entries, listing = self.entries(router, source, target), self.data.setdefault("redistribute", [])
        at_first = [index for index, entry in enumerate(listing) if entry in entries]
        if len(at_first) < len(entries) and (not at_first or self._has_stop(router, source, target)):
            # Until a step adds the filter, a denial alone would pass all other prefixes.
            prefixes = list(self.data["prefixes"])
            self._drop_starts_and_stops(router, source, target)
        denial = {"at": [router], "from": source, "into": target, "match": {"prefix": prefixes}, "deny": True}
        listing.insert(at_first[0] if at_first else len(listing), denial)
        self.changes.append(f"{router}: now denies {listed(prefixes)} from {source} into {target}")

    def _has_stop(self, router: str, source: str, target: str) -> bool:
        stop = {"at": router, "from": source, "into": target}
        return any(step.get("stop_redistribute") == stop for step in self.steps())

    def _forget(self, router: str, source: str, target: str) -> None:
        for entry in self.entries(router, source, target):
            entry["at"] = [name for name in entry["at"] if name != router]
        self.data["redistribute"] = [entry for entry in self.data.get("redistribute", ()) if entry["at"]]
        self._drop_starts_and_stops(router, source, target)

    def _drop_starts_and_stops(self, router: str, source: str, target: str) -> None:
        """The stops, and the starts that no router is left in."""
        stop = {"at": router, "from": source, "into": target}
        self.drop_steps(
            lambda step: (
                step.get("stop_redistribute") == stop or step.get("redistribute", {}).get("at") == []
            ),
            f"{router} starts or stops redistributing {source} into {target}",
        )
