"""Judges the network between two steps."""

from typing import Annotated

from orchestrator.scenario.expectation import Expectation
from orchestrator.scenario.steps.base import ValueStep, some
from orchestrator.scenario.values import NonEmpty, PrefixName


class Check(ValueStep):
    kind = "check"
    may_be_inside = ()

    root: Annotated[dict[PrefixName, Expectation], NonEmpty]

    def describe(self) -> str:
        return f"check {some(tuple(self.root))}"
