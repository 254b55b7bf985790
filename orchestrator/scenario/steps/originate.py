"""Attaches prefixes to a router, and announces them."""

from typing import Self

from pydantic import model_validator

from orchestrator.scenario.state import Announcement, State
from orchestrator.scenario.steps.base import PrefixStep, some
from orchestrator.scenario.values import BGP, Faults, Metric, MetricType, OneOrMore, Tag, Target
from orchestrator.scenario.wiring import Wiring


class Originate(PrefixStep):
    kind = "originate"
    only_adds_routes = True

    into: OneOrMore[Target] = ()
    internal: bool = False
    metric: Metric | None = None
    metric_type: MetricType | None = None
    tag: Tag | None = None

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        has_attributes = (self.metric, self.metric_type, self.tag) != (None, None, None)
        if self.internal and set(self.into) <= {BGP}:
            raise ValueError("'internal' needs an instance in 'into'")
        if has_attributes and (self.internal or not self.into):
            raise ValueError("metric, metric_type and tag belong to an external route with an 'into'")
        if self.tag and BGP in self.into:
            raise ValueError("BGP carries no tags")
        return self

    def describe(self) -> str:
        if not self.into:
            return f"{self.at} attaches {some(self.prefix)}"
        return f"{self.at} originates {some(self.prefix)} into {some(self.into)}"

    def faults(self, wiring: Wiring) -> Faults:
        for target in self.into:
            yield from wiring.unless_running("into", self.at, target)
            yield from wiring.unless_metric_fits(self.metric, self.metric_type, target)
        if any(wiring.scenario.prefixes[name].prefixlen == 0 for name in self.prefix):
            yield (), "a default route cannot be attached to a router; use a 'static' step"

    def after(self, state: State, wiring: Wiring) -> State:
        router = state.routers[self.at]
        returning = set(self.prefix) - router.attached
        announcements = {key: value for key, value in router.announcements.items() if key[0] not in returning}
        for target in self.into:
            route = Announcement(self.internal and target != BGP, self.metric, self.metric_type, self.tag)
            announcements |= {(prefix, target): route for prefix in self.prefix}
        return state.with_router(self.at, attached=router.attached | returning, announcements=announcements)
