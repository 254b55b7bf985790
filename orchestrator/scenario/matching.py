"""Holds an expectation or a claim against what became of a prefix. `run` and `check` both ask here.

A trial of a run has one ending. The models give every ending that it can have. So what is expected to happen
must be possible, and what is expected not to happen must be impossible, and in a run the two rules are one.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from orchestrator.scenario.expectation import Outcome, Outcomes
from orchestrator.scenario.values import PASSING_NOTES

CRASH, ORDER_DEPENDENT, RACE = "daemon-crash", "order-dependent", "race"
_FLAP = "an oscillation"


@dataclass(frozen=True)
class EndState:
    """How one trial left one prefix."""

    kinds: Set[str]
    loops: Sequence[tuple[str, ...]]
    flapping: Sequence[str]  # the routers that never settled
    next_hops: Mapping[str, tuple[str, ...]]  # origins and routers that are down are left out
    routeless: Set[str]
    must_reach: Sequence[str]
    notes: Mapping[str, Set[str]] | None  # routers by kind; None where notes are not known
    summary: str = ""  # of the findings


@dataclass(frozen=True)
class Seen:
    """A prefix over all trials. The kinds of finding that every run shows, and those that some run does."""

    certain: Set[str]
    possible: Set[str]
    trials: Sequence[tuple[str, Sequence[EndState]]]  # each with a label that tells it from the others


class Violation(NamedTuple):
    key: str
    expected: str
    seen: str
    when: str = ""
    ruled_out: bool = False  # an anomaly was expected not to happen, so one ending is proof enough


def violations(answer: Outcomes, seen: Seen) -> Iterator[Violation]:
    if answer.findings is not None:
        kinds = set(answer.findings)
        if not (seen.certain <= kinds <= seen.possible and bool(kinds) == bool(seen.possible)):
            yield Violation("findings", _words(kinds), _words(seen.possible), ruled_out=not kinds)
    passing = {kind: routers for kind, routers in answer.notes.items() if kind in PASSING_NOTES}
    for part, named in (
        (Outcome(loop=answer.loop), answer.loop),
        (Outcome(no_route=answer.no_route), answer.no_route),
        *((Outcome(notes={kind: routers}), routers) for kind, routers in passing.items()),
    ):
        if named is not None:
            yield from _in_some_trial(part, seen) if named else _in_no_trial(part, seen)
    lasting = {kind: routers for kind, routers in answer.notes.items() if kind not in passing}
    everywhere = Outcomes(next_hop=answer.next_hop, notes=lasting, one_of=answer.one_of)
    for label, endings in seen.trials:
        nearest = min((list(_with_choices(everywhere, one, seen)) for one in endings), key=len, default=[])
        yield from (violation._replace(when=label) for violation in nearest)


def unchecked(answer: Outcomes | None, kinds: Iterable[str]) -> list[str]:
    """The kinds of finding of which the answer says nothing, so that it holds with them or without."""
    return sorted(kind for kind in set(kinds) if answer is None or not _speaks_of(answer, kind))


def expects_crash(answer: Outcomes) -> bool:
    return any(set(outcome.findings or ()) == {CRASH} for outcome in (answer, *answer.one_of))


def expects_anomaly(answer: Outcomes) -> bool:
    return any(outcome.findings or outcome.loop or outcome.no_route for outcome in (answer, *answer.one_of))


def _speaks_of(answer: Outcomes, kind: str) -> bool:
    def names(outcome: Outcome) -> bool:
        if kind == ORDER_DEPENDENT:  # which no single trial shows
            return kind in (outcome.findings or ())
        evidence = {"loop": outcome.loop is not None, "blackhole": bool(outcome.no_route)}
        return outcome.findings is not None or evidence.get(kind, False)

    return answer.findings is not None or any(map(names, (answer, *answer.one_of)))


def _in_some_trial(part: Outcome, seen: Seen) -> Iterator[Violation]:
    found = [(label, list(_of_ending(part, one))) for label, endings in seen.trials for one in endings]
    if found and all(differing for _, differing in found):
        label, (first, *_) = found[0]
        yield first._replace(when=label)


def _in_no_trial(part: Outcome, seen: Seen) -> Iterator[Violation]:
    for label, endings in seen.trials:
        for violation in (found for one in endings for found in _of_ending(part, one)):
            yield violation._replace(when=label, ruled_out=True)
            return


def _with_choices(answer: Outcomes, ending: EndState, seen: Seen) -> Iterator[Violation]:
    yield from _of_ending(answer, ending)
    if answer.one_of and not any(_fits(choice, ending, seen) for choice in answer.one_of):
        hops = ", ".join(f"{router} via {_words(hops)}" for router, hops in ending.next_hops.items())
        expected = "; or ".join(map(_outcome_words, answer.one_of))
        yield Violation("one_of", expected, ending.summary or f"no finding, with {hops}")


def _fits(choice: Outcome, ending: EndState, seen: Seen) -> bool:
    if choice.findings is not None:
        across = {ORDER_DEPENDENT}.intersection(choice.findings)
        if set(choice.findings) - across != ending.kinds or not across <= seen.possible:
            return False
    return not any(_of_ending(choice, ending))


def _of_ending(outcome: Outcome, ending: EndState) -> Iterator[Violation]:
    for check in (_loop, _no_route, _next_hops, _notes):
        yield from check(outcome, ending)


def _loop(outcome: Outcome, ending: EndState) -> Iterator[Violation]:
    if not outcome.loop:
        if ending.loops and outcome.loop is not None:
            yield Violation("loop", "no loop", " → ".join(ending.loops[0]))
        return
    cycle = outcome.loop[:-1] if outcome.loop[0] == outcome.loop[-1] else outcome.loop
    # Of cycles that interlock, only some are reported.
    forwarded = all(a not in ending.flapping and b in ending.next_hops.get(a, ()) for a, b in _edges(cycle))
    if not any(forwarded or _edges(cycle) == _edges(loop) for loop in ending.loops):
        yield Violation("loop", " → ".join(cycle), "; ".join(map(" → ".join, ending.loops)) or "no loop")


def _edges(cycle: tuple[str, ...]) -> set[tuple[str, str]]:
    return set(pairwise((*cycle, cycle[0])))


def _no_route(outcome: Outcome, ending: EndState) -> Iterator[Violation]:
    if outcome.no_route is None:
        return
    seen = {*ending.must_reach, *outcome.no_route}.intersection(ending.routeless).difference(ending.flapping)
    # Beside a flap, only a black hole that lasts is sure.
    unsure = bool(ending.flapping) and not (seen and "blackhole" in ending.kinds)
    if unsure or seen != set(outcome.no_route):
        yield Violation("no_route", _words(outcome.no_route), _FLAP if unsure else _words(seen))


def _next_hops(outcome: Outcome, ending: EndState) -> Iterator[Violation]:
    for router, expected in outcome.next_hop.items():
        seen, flaps = ending.next_hops.get(router, ()), router in ending.flapping
        if flaps or set(seen) != set(expected):
            yield Violation(f"next_hop of {router}", _words(expected), _FLAP if flaps else _words(seen))


def _notes(outcome: Outcome, ending: EndState) -> Iterator[Violation]:
    if ending.notes is None:
        return
    for kind, expected in outcome.notes.items():
        seen, unsure = ending.notes.get(kind, set()), bool(ending.flapping) and kind != RACE
        if unsure or seen != set(expected):
            yield Violation(f"note {kind}", _words(expected), _FLAP if unsure else _words(seen))


def _words(names: Iterable[str]) -> str:
    return ", ".join(sorted(names)) or "none"


def _outcome_words(outcome: Outcome) -> str:
    parts = [] if outcome.findings is None else [f"findings {_words(outcome.findings)}"]
    if outcome.loop is not None:
        parts.append(f"loop {' → '.join(outcome.loop)}" if outcome.loop else "no loop")
    parts += [] if outcome.no_route is None else [f"no route at {_words(outcome.no_route)}"]
    parts += [f"{kind} at {_words(routers)}" for kind, routers in outcome.notes.items()]
    return ", ".join([*parts, *(f"{router} via {_words(hops)}" for router, hops in outcome.next_hop.items())])
