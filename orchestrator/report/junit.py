"""JUnit XML for CI servers: a suite per software, and a test case per variant."""

import io
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rich.console import Console

from orchestrator.compare.baseline import Drift, as_judged
from orchestrator.report.matrix import drift_sections
from orchestrator.report.terminal import explain, plain, unchecked_words
from orchestrator.results.result import Result

# No verdict is an error, never a skip: a CI server shows skips as green.
_TAGS = {"fail": "failure", "unsupported": "skipped", "inconclusive": "error", "error": "error"}
_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def as_junit(results: Sequence[Result], drifts: Sequence[Drift] = ()) -> str:
    """With `drifts`, one per result, the baseline decides in place of the expectations."""
    root = Element("testsuites", name="flaplab")
    suites: dict[str, Element] = {}
    for position, result in enumerate(results):
        if result.software not in suites:
            suite = suites[result.software] = SubElement(root, "testsuite", name=_text(result.software))
            properties = SubElement(suite, "properties")
            for name, value in (("version", result.version), ("backend", result.backend)):
                SubElement(properties, "property", name=name, value=_text(value))
        suites[result.software].append(_test_case(result, drifts[position] if drifts else None))
    for parent in (root, *suites.values()):
        cases = list(parent.iter("testcase"))
        parent.set("tests", str(len(cases)))
        for attribute, tag in _COUNTS.items():
            parent.set(attribute, str(len(list(parent.iter(tag)))))
        parent.set("time", f"{sum(float(case.get('time', 0)) for case in cases):.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _test_case(result: Result, drift: Drift | None) -> Element:
    real_seconds = sum(trial.seconds / trial.speed for trial in result.trials if trial.speed)
    name = f"{result.variant}[{result.software}]"
    case = Element("testcase", classname=_text(result.scenario), name=_text(name), time=f"{real_seconds:.3f}")
    if result.unchecked:
        properties = SubElement(case, "properties")
        SubElement(properties, "property", name="unchecked", value=_text(unchecked_words(result)))
    changes = [line for _, lines in drift_sections([drift] if drift else []) for line in lines]
    details = _text("\n".join([*changes, as_text(result)]))
    judged = as_judged(result, drift) if drift else result
    if tag := _TAGS.get(judged.status):
        message = changes[0] if drift and drift.changes else headline(judged)
        SubElement(case, tag, type=judged.status, message=_text(message)).text = details
    else:
        SubElement(case, "system-out").text = details
    return case


def headline(result: Result) -> str:
    """Why a result is no pass, in one line."""
    for miss in result.mismatches:
        name = result.prefix_names.get(miss.prefix, miss.prefix)
        return f"{name}: {miss.key}: expected {miss.expected}, seen {miss.seen}"
    return result.reason.partition("\n")[0] or " ".join(finding.summary for finding in result.findings[:3])


def as_text(result: Result) -> str:
    """What the terminal shows, without colour."""
    text = io.StringIO()
    Console(file=text, width=110, color_system=None, highlight=False).print(explain(result))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).rstrip()


def _text(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return plain(text).plain
