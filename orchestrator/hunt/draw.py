"""Draws a small random scenario: any mix of instances, BGP, static routes, redistribution and steps."""

import itertools
import random
from typing import Any

from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import BGP, STATIC

PREFIX = "P"
_PROTOCOLS = ("ospf", "ospf", "rip", "rip", "isis")
# No two alike, and none a default: how a tie between protocols is broken is the vendor's to choose.
_DISTANCES = tuple(range(33, 193, 10))

Data = dict[str, Any]


def draw(chance: random.Random, name: str = "drawn") -> Scenario:
    return _Drawing(chance).scenario(name)


class _Drawing:
    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._names = list("ABCDE"[: chance.randint(3, 5)])
        self._routers: dict[str, Data] = {name: {} for name in self._names}
        self._distances = chance.sample(_DISTANCES, len(_DISTANCES))
        self._runs: dict[str, list[str]] = {name: [] for name in self._names}
        self._protocols: dict[str, str] = {}
        self._links: list[list[str]] = []

    def scenario(self, name: str) -> Scenario:
        count = self._chance.choice((0, 1, 1, 2, 2, 3))
        instances = {key: self._instance(key) for key in ("one", "two", "three")[:count]}
        bgp = self._bgp() if not count or self._happens(0.6) else {}
        joined = [router for router in self._names if self._runs[router]]
        links = [[router, self._chance.choice(joined)] for router in self._names if router not in joined]
        self._links += links
        for router, processes in self._runs.items():
            own = [process for process in processes if self._happens(0.5 if process == BGP else 0.2)]
            own = [process for process in own if self._protocols.get(process) != "isis"]
            if len(self._distances) > len(own) + 2:
                self._routers[router]["distance"] = {process: self._distances.pop() for process in own}
        steps, statics = self._steps(bgp)
        return Scenario.model_validate(
            {
                "name": name,
                "prefixes": {PREFIX: "198.51.100.0/24"},
                "routers": self._routers,
                "instances": instances,
                "links": links,
                "bgp": bgp,
                "redistribute": self._redistributions(statics),
                "steps": steps,
            }
        )

    def _happens(self, probability: float) -> bool:
        return self._chance.random() < probability

    def _pairs(self, process: str) -> list[list[str]]:
        """A tree over some of the routers, and perhaps one pair more."""
        members = self._chance.sample(self._names, self._chance.randint(2, len(self._names)))
        for member in members:
            self._runs[member].append(process)
        pairs = [[name, self._chance.choice(members[:at])] for at, name in enumerate(members) if at]
        spare = [[a, b] for a, b in itertools.combinations(members, 2) if [b, a] not in pairs]
        return pairs + self._chance.sample(spare, min(len(spare), self._chance.randint(0, 1)))

    def _instance(self, name: str) -> Data:
        protocol = self._protocols[name] = self._chance.choice(_PROTOCOLS)
        pairs = self._pairs(name)
        self._links += pairs
        links = [[*pair, self._chance.randint(1, 1 if protocol == "rip" else 9)] for pair in pairs]
        distance = None if protocol == "isis" else self._distances.pop()
        return {"protocol": protocol, "distance": distance, "links": links}

    def _bgp(self) -> Data:
        systems = self._chance.choice((1, 2, 5))
        for router in self._routers.values():
            router["asn"] = 65000 + self._chance.randrange(systems)
        sessions, policies = [], []
        for a, b in self._pairs(BGP):
            internal = self._routers[a]["asn"] == self._routers[b]["asn"]
            reflects = internal and self._happens(0.6)
            sessions.append({"client": a, "reflector": b} if reflects else {"peers": [a, b]})
            if not (internal and set(self._runs[a]) & set(self._runs[b]) - {BGP}):
                self._links.append([a, b])
            if self._happens(0.25):
                at, peer = self._chance.sample([a, b], 2)
                policies.append(self._policy(at, peer, internal))
        return {"sessions": sessions, "policies": policies, "options": {"deterministic_med": True}}

    def _policy(self, at: str, peer: str, internal: bool) -> Data:
        choices = [{"from": peer, "set": {"local_pref": self._chance.choice((50, 200))}}]
        if not internal:
            choices.append({"to": peer, "set": {"prepend": self._chance.randint(1, 2)}})
            choices.append({"to": peer, "set": {"med": self._chance.randint(1, 9)}})
        return {"at": at, **self._chance.choice(choices)}

    def _steps(self, bgp: Data) -> tuple[list[Data], set[str]]:
        able = [name for name in self._names if self._runs[name]]
        first, *others = self._chance.sample(able, len(able))
        steps: list[Data] = [self._origin(first)]
        statics = set()
        if self._happens(0.8):
            at = others[0]
            neighbours = [other for link in self._links if at in link for other in link if other != at]
            if self._happens(0.5):
                via, distance = self._chance.choice(neighbours), self._distances.pop()
                steps.append({"static": {"at": at, "prefix": PREFIX, "via": via, "distance": distance}})
                statics.add(at)
            else:
                steps.append(self._origin(at))
            steps = [{"any_order": steps}]
        if self._happens(0.3):
            events: list[Data] = [{"withdraw": {"at": first, "prefix": PREFIX}}]
            events.append({"link_down": self._chance.choice(self._links)})
            if bgp:
                session = self._chance.choice(bgp["sessions"])
                events.append({"session_down": session.get("peers") or list(session.values())})
            steps.append(self._chance.choice(events))
        return steps, statics

    def _origin(self, at: str) -> Data:
        into = self._chance.sample(self._runs[at], self._chance.randint(1, len(self._runs[at])))
        internal = into != [BGP] and self._happens(0.2)
        return {"originate": {"at": at, "prefix": PREFIX, "into": into, "internal": internal}}

    def _redistributions(self, statics: set[str]) -> list[Data]:
        entries = []
        for router, processes in self._runs.items():
            for source, target in itertools.product([*processes, *[STATIC] * (router in statics)], processes):
                if source != target and self._happens(0.35):
                    entry: Data = {"at": router, "from": source, "into": target}
                    # Vendors differ on the MED that a redistributed route gets by default.
                    if target == BGP or self._happens(0.3):
                        entry["metric"] = self._chance.randint(1, 8)
                    if self._protocols.get(target) == "ospf" and self._happens(0.2):
                        entry["metric_type"] = 1
                    entries.append(entry)
        return entries
