"""Switches a router off, or on again."""

from typing import Annotated

from orchestrator.scenario.state import State
from orchestrator.scenario.steps.base import UpDownStep, unwrapped
from orchestrator.scenario.values import RouterName
from orchestrator.scenario.wiring import Wiring


class _RouterStep(UpDownStep):
    moves_paths = True

    root: Annotated[RouterName, unwrapped("at")]

    def describe(self) -> str:
        return self._in_words(f"router {self.root}")

    def after(self, state: State, wiring: Wiring) -> State:
        return state.with_router(self.root, up=self.up)


class RouterDown(_RouterStep):
    kind, up = "router_down", False


class RouterUp(_RouterStep):
    kind, up = "router_up", True
