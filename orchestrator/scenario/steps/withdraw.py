"""Takes a router's own routes away again."""

from pydantic import Field

from orchestrator.scenario.state import State
from orchestrator.scenario.steps.base import PrefixStep, some
from orchestrator.scenario.values import CONNECTED, STATIC, Faults, OneOrMore, Source
from orchestrator.scenario.wiring import Wiring


class Withdraw(PrefixStep):
    """With no `from`, detaches the prefix and removes the router's static routes to it."""

    kind = "withdraw"

    from_: OneOrMore[Source] = Field((), alias="from")

    def describe(self) -> str:
        return f"{self.at} withdraws {some(self.prefix)}" + (
            f" from {some(self.from_)}" if self.from_ else ""
        )

    def faults(self, wiring: Wiring) -> Faults:
        steps = (step for step in wiring.scenario.steps_of(PrefixStep) if not isinstance(step, Withdraw))
        introduced = {name for step in steps if step.at == self.at for name in step.prefix}
        for name in (name for name in self.prefix if name not in introduced):
            yield (), f"no step originates {name} at {self.at}, or gives it a static route"
        for source in self.from_:
            yield from wiring.unless_running("from", self.at, source)

    def after(self, state: State, wiring: Wiring) -> State:
        # Detaching leaves the announcement configured: RIP can then still poison the route.
        router, sources = state.routers[self.at], self.from_ or (CONNECTED, STATIC)
        gone = {(prefix, source) for prefix in self.prefix for source in sources}
        return state.with_router(
            self.at,
            attached=router.attached.difference(self.prefix if CONNECTED in sources else ()),
            announcements={key: route for key, route in router.announcements.items() if key not in gone},
            statics={key: route for key, route in router.statics.items() if (key[0], STATIC) not in gone},
        )
