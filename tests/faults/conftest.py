from pathlib import Path

import pytest

INPUTS = Path(__file__).parent / "inputs"


def found(result):
    return [(finding.kind, finding.routers) for finding in result.findings]


@pytest.fixture
def result_of(run_yaml):
    """The one verdict on a scenario's text, or on an input by its name."""

    def run(scenario, **options):
        text = scenario if "\n" in scenario else (INPUTS / f"{scenario}.yaml").read_text()
        (result,) = run_yaml(text, **options).results.results
        assert result.status in ("pass", "fail"), result.reason
        return result

    return run
