"""A run that an earlier release saved opens whole. Never rewrite these folders; add one per format."""

import json
import shutil
from pathlib import Path

import pytest

SAVED = sorted((Path(__file__).parent / "saved").iterdir())


def essence(results):
    return [
        (
            result["scenario"],
            result["status"],
            [(finding["kind"], finding["prefix"], finding["routers"]) for finding in result["findings"]],
            [trial["next_hops"] for trial in result["trials"]],
        )
        for result in results["results"]
    ]


@pytest.mark.parametrize("saved", SAVED, ids=lambda folder: folder.name)
def test_it_is_judged_as_before_and_still_gives_a_report(saved, flaplab, tmp_path):
    shutil.copytree(saved, tmp_path / "run")
    again = essence(json.loads(flaplab("analyze", "run", "--json").stdout))
    assert again == essence(json.loads((saved / "result.json").read_text()))
    assert {findings[0][0] for _, _, findings, _ in again} == {
        "order-dependent",
        "loop",
        "blackhole",
        "oscillation",
    }
    assert flaplab("report", "run").returncode == 0
    assert "loops B → D → C" in (tmp_path / "run/report.html").read_text()


@pytest.mark.parametrize(
    ("damage", "status", "said"),
    [
        (lambda text: text[: len(text) // 2], 3, "cut short"),
        (lambda text: text.replace('"event":"ready"', '"event":"raedy"'), 2, "damaged event"),
        (
            lambda text: text.replace('"format":1', '"format":99'),
            2,
            "history.jsonl:1: history format 99 needs a newer",
        ),
    ],
    ids=["cut-short", "damaged", "from-the-future"],
)
def test_a_history_that_is_not_whole_gives_no_verdict(damage, status, said, flaplab, tmp_path):
    shutil.copytree(SAVED[0], tmp_path / "run")
    (history,) = tmp_path.glob("run/trials/wheel-loop/**/history.jsonl")
    history.write_text(damage(history.read_text()))
    done = flaplab("analyze", "run", "--json")
    assert (done.returncode, said in done.stderr) == (status, True)
