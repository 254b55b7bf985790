"""Lets protocol seconds pass, in place of waiting for quiet."""

from orchestrator.scenario.steps.base import ValueStep
from orchestrator.scenario.values import Seconds


class Wait(ValueStep):
    kind = "wait"
    may_be_inside = ("any_order",)

    root: Seconds

    def describe(self) -> str:
        return f"wait {self.root:g} s"
