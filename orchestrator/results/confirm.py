"""Holds findings made on a fast clock against the same trials in real time."""

from orchestrator.results.result import Confirmation, Result

FOLDER = "real-time"  # inside the folder of the trial that it repeats


def trials_to_repeat(result: Result) -> list[int]:
    """The fewest that show every finding: its first trial, or both where two orders are compared."""
    shown = {n for f in result.findings for n in (f.trials if f.kind == "order-dependent" else f.trials[:1])}
    return sorted(shown) if any(result.trials[number].clock != "real" for number in shown) else []


def with_confirmation(result: Result, again: Result) -> Result:
    seen = {(finding.kind, finding.prefix) for finding in again.findings}
    missing = [finding for finding in result.findings if (finding.kind, finding.prefix) not in seen]
    confirmation = Confirmation(confirmed=not missing, findings=again.findings, trials=again.trials)
    if not missing:
        return result.model_copy(update={"confirmation": confirmation})
    why = again.reason or "it did not happen again"
    reason = f"not confirmed in real time ({why}). On the fast clock: {missing[0].summary}"
    update = {"status": "inconclusive", "reason": reason, "findings": (), "notes": (), "mismatches": ()}
    return result.model_copy(update={**update, "unchecked": (), "confirmation": confirmation})
