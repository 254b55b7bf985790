"""Of many drawn scenarios, picks the one that has the least tried features."""

import itertools
import random
from collections import Counter
from collections.abc import Callable, Iterator

from orchestrator.errors import FlaplabError
from orchestrator.hunt.disagreement import judgeable, protocol_of
from orchestrator.hunt.draw import PREFIX, draw
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.values import CONNECTED
from orchestrator.theory.analysis import Analysis
from orchestrator.theory.outcomes import ModelOutcome

_POOL, _MOST_TRIES = 40, 5000

Feature = tuple[object, ...]


def choose(seed: int, can_run: Callable[[Scenario], bool]) -> Iterator[Scenario]:
    """The same seed and software give the same scenarios."""
    chance = random.Random(seed)
    tried: Counter[Feature] = Counter()
    for number in itertools.count(1):
        drawn = (draw(chance, f"seed-{seed}-draw-{number}") for _ in range(_MOST_TRIES))
        usable = itertools.islice(filter(None, map(judgeable, filter(can_run, drawn))), _POOL)
        pool = [(analysis.scenario, _features(analysis)) for analysis in usable]
        if not pool:
            raise FlaplabError("this software can run none of the networks that hunt draws")
        scenario, features = max(
            pool, key=lambda one: sum(4.0 ** -tried[met] for met in one[1]) / len(one[0].routers)
        )
        tried.update(features)
        yield scenario


def _features(analysis: Analysis) -> set[Feature]:
    return {met for outcome in analysis.predictions[PREFIX].outcomes for met in _features_of(outcome)}


def _features_of(outcome: ModelOutcome) -> Iterator[Feature]:
    """Which kinds of route compete at a router, which feeds which, and how the steps end."""
    scenario = outcome.phase.model.network.scenario
    last_step = outcome.schedule.steps[-1].kind
    yield "ending", outcome.kinds, last_step
    for router in outcome.phase.routers:
        decision = outcome.tables[0].get(router.name)
        if not decision or not (active := decision.active) or active.source == CONNECTED:
            continue
        winner = protocol_of(scenario, active.source)
        yield "route", winner, last_step, active.path and (active.path.external, bool(active.path.clusters))
        for source, target in router.rules:
            if source == active.source:
                yield "feeds", winner, protocol_of(scenario, target)
        for rival in decision.offers:
            if set(rival.via).isdisjoint(active.via):
                pair = rival.source, active.source
                feeds = pair in router.rules, pair[::-1] in router.rules
                yield "beats", winner, protocol_of(scenario, rival.source), feeds
