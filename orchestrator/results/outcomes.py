"""Counts how often the trials of a case ended in each way."""

from collections.abc import Iterator, Mapping, Sequence

from orchestrator.detect.findings import Blackhole, Finding, Loop
from orchestrator.detect.judge import PrefixVerdict
from orchestrator.detect.order import Attempt
from orchestrator.phrases import listed
from orchestrator.results.manifest import Case
from orchestrator.results.result import OutcomeCount

_MOST_HOPS = 6


def count_outcomes(case: Case, finals: Sequence[Mapping[str, PrefixVerdict]]) -> Iterator[OutcomeCount]:
    """Per prefix and failure, the commonest first."""
    for prefix in finals[0] if len(finals) > 1 else ():
        by_failure: dict[str, dict[object, list[Attempt]]] = {}
        for number, (trial, final) in enumerate(zip(case.trials, finals, strict=True)):
            attempt = Attempt(number, trial.order, trial.failure, final[prefix])
            key = attempt.ending, _kinds(attempt.verdict)
            by_failure.setdefault(trial.failure, {}).setdefault(key, []).append(attempt)
        for failure, endings in by_failure.items():
            groups = sorted(endings.values(), key=len, reverse=True)
            differing = _differing([group[0].verdict for group in groups])
            for group in groups:
                yield OutcomeCount(
                    prefix=prefix,
                    failure=failure,
                    findings=_kinds(group[0].verdict),
                    summary=_summary(group[0].verdict, differing),
                    count=len(group),
                    of=sum(map(len, groups)),
                    trials=tuple(attempt.trial for attempt in group),
                )


def finding_words(finding: Finding) -> str:
    """A finding in a few words."""
    match finding:
        case Loop():
            return f"loop {'-'.join(finding.routers)}"
        case Blackhole() if finding.no_route == finding.routers:
            return f"no route at {listed(finding.routers)}"
        case Blackhole():
            return f"blackhole for {listed(finding.routers)}"
    return finding.kind if finding.kind == "oscillation" else f"{finding.kind} at {listed(finding.routers)}"


def _kinds(verdict: PrefixVerdict) -> tuple[str, ...]:
    return tuple(sorted({finding.kind for finding in verdict.findings}))


def _differing(verdicts: Sequence[PrefixVerdict]) -> list[str]:
    """The routers whose next hops tell the settled endings apart."""
    settled = [{r: c.next_hops for r, c in v.choices.items()} for v in verdicts if not v.oscillates]
    routers = dict.fromkeys(router for hops in settled for router in hops)
    return [router for router in routers if len({hops.get(router) for hops in settled}) > 1]


def _summary(verdict: PrefixVerdict, differing: list[str]) -> str:
    what = "; ".join(map(finding_words, verdict.findings)) or "settled"
    if verdict.oscillates:
        return what
    on_loops = {
        router for finding in verdict.findings if finding.kind == "loop" for router in finding.routers
    }
    hops = [
        f"{router} via {' and '.join(verdict.choices[router].next_hops) or 'nobody'}"
        for router in differing
        if router in verdict.choices and router not in on_loops
    ]
    shown = hops if len(hops) <= _MOST_HOPS else [*hops[:_MOST_HOPS], "..."]
    return f"{what}, with {', '.join(shown)}" if shown else what
