"""What every step says of itself."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, RootModel

from orchestrator.scenario.state import State
from orchestrator.scenario.values import Faults, Model, NonEmpty, OneOrMore, PrefixName, RouterName
from orchestrator.scenario.wiring import Wiring


class PrefixShown(NamedTuple):
    """The router has the prefix attached, announced and routed statically just as the state says."""

    router: str
    prefix: str


class DistanceShown(NamedTuple):
    """The router's routes from this source have the distance that the state says."""

    router: str
    source: str


Effect = PrefixShown | DistanceShown


class BaseStep(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)

    kind: ClassVar[str]  # its key in a file
    shorthand: ClassVar[tuple[object, ...]] = ()  # annotations that read other forms of it
    may_be_inside: ClassVar[tuple[str, ...]] = ("together", "any_order")
    only_adds_routes: ClassVar[bool] = False  # then no hold timer need run out before the next step
    moves_paths: ClassVar[bool] = False  # then a BGP session between loopbacks may be reset

    def describe(self) -> str:
        raise NotImplementedError

    def faults(self, wiring: Wiring) -> Faults:
        """What it asks of the network that the network lacks, each with the key to blame."""
        return ()

    def after(self, state: State, wiring: Wiring) -> State:
        return state

    def effects(self) -> Iterable[Effect]:
        """What must be seen before it counts as taken, beyond the adjacencies that the new state needs."""
        return ()


class ValueStep(RootModel[Any], BaseStep):
    """Written as one value, its `root`, and not as a mapping."""


class UpDownStep(ValueStep):
    up: ClassVar[bool]

    def _in_words(self, subject: str) -> str:
        return f"{subject} {'comes up' if self.up else 'goes down'}"


class PrefixStep(Model, BaseStep):
    at: RouterName
    prefix: Annotated[OneOrMore[PrefixName], NonEmpty]

    def effects(self) -> Iterable[Effect]:
        return (PrefixShown(self.at, name) for name in self.prefix)


def unwrapped(*keys: str) -> BeforeValidator:
    """Also takes `{at: A}`, `[A]` or `{peers: [A, B]}`, as the other steps and the sessions are written."""

    def unwrap(value: Any) -> Any:
        if isinstance(value, dict) and value and set(value) <= set(keys):
            value = list(value.values())
        return value[0] if isinstance(value, list) and len(value) == 1 else value

    return BeforeValidator(unwrap)


def some(names: tuple[str, ...]) -> str:
    return ", ".join(names) if len(names) <= 4 else f"{names[0]} and {len(names) - 1} more"
