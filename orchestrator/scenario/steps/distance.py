"""Changes the distance of one source at one router."""

from collections.abc import Iterable

from orchestrator.scenario.state import State
from orchestrator.scenario.steps.base import BaseStep, DistanceShown, Effect
from orchestrator.scenario.values import Distance, Faults, Model, RouterName, Target
from orchestrator.scenario.wiring import Wiring


class DistanceChange(Model, BaseStep):
    kind = "distance"
    moves_paths = True

    at: RouterName
    of: Target
    to: Distance

    def describe(self) -> str:
        return f"{self.at} sets the distance of {self.of} to {self.to}"

    def faults(self, wiring: Wiring) -> Faults:
        return wiring.unless_running("of", self.at, self.of)

    def after(self, state: State, wiring: Wiring) -> State:
        return state.with_router(self.at, distances=state.routers[self.at].distances | {self.of: self.to})

    def effects(self) -> Iterable[Effect]:
        return [DistanceShown(self.at, self.of)]
