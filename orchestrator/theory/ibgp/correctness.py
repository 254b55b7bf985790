"""Signalling and forwarding correctness (§III), for the scenario's own exits and policies."""

from collections.abc import Iterator

from orchestrator.phrases import listed
from orchestrator.theory.outcomes import ModelOutcome
from orchestrator.theory.prediction import PrefixPrediction, differing
from orchestrator.theory.properties import Property, unless


def signalling(prediction: PrefixPrediction) -> Property:
    def breaches() -> Iterator[str]:
        for outcome in prediction.outcomes:
            if outcome.oscillates:
                yield f"{listed(outcome.flapping)} can change routes for ever"
        first: dict[str, ModelOutcome] = {}
        for outcome in prediction.stable:
            if routers := differing(first.setdefault(outcome.schedule.failure, outcome), outcome):
                yield f"there are several stable states, which differ at {listed(routers)}"

    return unless("signalling-correctness", breaches(), "it converges to one state", prediction.complete)


def forwarding(prediction: PrefixPrediction) -> Property:
    name = "forwarding-correctness"
    if not prediction.stable:
        return Property(name, None, "it is defined only for a network that converges")
    breaches = (found for outcome in prediction.stable for found in deflections(outcome))
    return unless(name, breaches, "traffic leaves by the exit that each router chose", prediction.complete)


def deflections(outcome: ModelOutcome) -> Iterator[str]:
    for name, route in outcome.routes.items():
        if not (route.path and route.path.recursive):
            continue
        aim = route.path.next_hop
        for hop in (hop for hop in route.via if hop != aim):
            onward = outcome.routes.get(hop)
            if onward is None:
                yield f"{name} aims at {aim} through {hop}, which has no route"
            elif not onward.path or onward.path.external:
                yield f"{name} aims at {aim} and is deflected at {hop}, which has a route of its own"
            elif onward.path.next_hop != aim:
                yield f"{name} aims at {aim} and is deflected at {hop}, which aims at {onward.path.next_hop}"
