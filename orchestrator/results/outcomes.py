"""Counts how often the trials of a case ended in each way."""

from collections.abc import Iterator, Sequence

from orchestrator.detect.comparison import differing_routers, end_of, grouped
from orchestrator.detect.findings import Blackhole, Finding, Loop
from orchestrator.detect.judge import PrefixVerdict, Verdicts
from orchestrator.phrases import listed
from orchestrator.results.manifest import Case
from orchestrator.results.result import OutcomeCount

_MOST_HOPS = 6


def count_outcomes(case: Case, finals: Sequence[Verdicts]) -> Iterator[OutcomeCount]:
    """Per prefix and failure, the commonest first."""
    by_failure = grouped(range(len(finals)), lambda trial: case.trials[trial].failure)
    for prefix in finals[0] if len(finals) > 1 else ():
        verdicts = [final[prefix] for final in finals]
        ends = [(end_of(verdict), verdict.kinds) for verdict in verdicts]
        for failure, trials in by_failure.items():
            groups = sorted(grouped(trials, ends.__getitem__).values(), key=len, reverse=True)
            shown = [verdicts[group[0]] for group in groups]
            differing = differing_routers(verdict for verdict in shown if not verdict.oscillates)
            for verdict, group in zip(shown, groups, strict=True):
                yield OutcomeCount(
                    prefix=prefix,
                    failure=failure,
                    findings=verdict.kinds,
                    summary=_summary(verdict, differing),
                    count=len(group),
                    of=len(trials),
                    trials=tuple(group),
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


def _summary(verdict: PrefixVerdict, differing: Sequence[str]) -> str:
    what = "; ".join(map(finding_words, verdict.findings)) or "settled"
    if verdict.oscillates:
        return what
    on_loops = {router for found in verdict.findings if found.kind == "loop" for router in found.routers}
    hops = [
        f"{router} via {' and '.join(verdict.next_hops[router]) or 'nobody'}"
        for router in differing
        if router in verdict.choices and router not in on_loops
    ]
    shown = hops if len(hops) <= _MOST_HOPS else [*hops[:_MOST_HOPS], "..."]
    return f"{what}, with {', '.join(shown)}" if shown else what
