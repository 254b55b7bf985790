"""Takes links down, or brings them up again."""

from dataclasses import replace

from orchestrator.scenario.routing import LinkChoiceEntry
from orchestrator.scenario.state import State
from orchestrator.scenario.steps.base import UpDownStep
from orchestrator.scenario.values import Faults
from orchestrator.scenario.wiring import Wiring


class _LinkStep(UpDownStep):
    moves_paths = True

    root: LinkChoiceEntry

    def describe(self) -> str:
        a, b, instance = self.root
        return self._in_words(f"link {a}-{b}" + (f" in {instance}" if instance else ""))

    def faults(self, wiring: Wiring) -> Faults:
        return wiring.unless_linked(self.root)

    def after(self, state: State, wiring: Wiring) -> State:
        cut, chosen = state.cut_cables, {link.index for link in wiring.between(self.root)}
        return replace(state, cut_cables=cut - chosen if self.up else cut | chosen)


class LinkDown(_LinkStep):
    kind, up = "link_down", False


class LinkUp(_LinkStep):
    kind, up = "link_up", True
