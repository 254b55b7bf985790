import csv
import io
from xml.etree import ElementTree

import pytest
from rich.console import Console

from orchestrator.compare.matrix import Column, MatrixCell, build_matrix
from orchestrator.report import matrix as show
from orchestrator.report.junit import as_junit
from orchestrator.results.result import Mismatch

RACE = "expect: {P: {one_of: [{next_hop: {R: U}}, {next_hop: {R: V}}]}}"


def words(matrix, row=0):
    return [show.cell_words(matrix.rows[row], column) for column in matrix.columns]


def test_differences_come_first_and_missing_verdicts_before_agreement(result):
    matrix = build_matrix(
        [
            *(result(name, "U", scenario="same") for name in ("frr", "bird")),
            result("frr", "U", scenario="unsure"),
            result("bird", "V", scenario="unsure", status="inconclusive", reason="starved"),
            result("frr", "U", scenario="other"),
            result("bird", "U", scenario="other", finding="loop", status="fail"),
        ]
    )
    assert [(row.scenario, row.agreement) for row in matrix.rows] == [
        ("other", "differs"),
        ("unsure", "unknown"),
        ("same", "alike"),
    ]
    assert words(matrix) == ["ok", "loop !"]
    assert list(show.explain_row(matrix.rows[0])) == ["P: no finding on frr; loop on bird."]
    assert list(show.explain_row(matrix.rows[1])) == ["bird: inconclusive: starved"]
    assert matrix.rows[0].cells["bird"].result == 5


def test_the_same_findings_on_other_routes_differ(result):
    order = ("a", "b")
    matrix = build_matrix([result(name, via, order=order) for name, via in zip("xyz", "UVU", strict=True)])
    assert words(matrix) == ["ok (a)", "ok (b)", "ok (a)"]
    assert list(show.explain_row(matrix.rows[0])) == [
        "R's route to P, when a, then b: via U on x, z; via V on y."
    ]


def test_where_a_flap_stood_at_the_end_is_no_difference(result):
    results = [result("frr", "U", finding="oscillation"), result("bird", "V", finding="oscillation")]
    assert build_matrix(results).rows[0].agreement == "alike"


def test_a_race_that_the_scenario_allows_is_no_difference(result, cases):
    results = [result("frr", "U"), result("bird", "V")]
    assert build_matrix(results, cases(results, RACE)).rows[0].agreement == "alike"
    assert build_matrix(results, cases(results)).rows[0].agreement == "differs"


def test_a_crash_and_a_failed_check_are_behaviour(result):
    miss = Mismatch(prefix="198.51.100.0/24", key="next_hop of R", expected="U", seen="V", when="check 1")
    results = [
        result("a", "U"),
        result("b", finding="daemon-crash", status="fail"),
        result("c", "U", status="fail", mismatches=[miss]),
    ]
    assert list(show.explain_row(build_matrix(results).rows[0])) == [
        "crashes: no daemon died on a, c; bgpd at R died on b.",
        "checks between steps: all held on a; check 1: next_hop of R is V on c.",
    ]


def test_unsupported_software_does_not_differ(result):
    lacking = result("bird", status="unsupported", reason="no IS-IS")
    assert build_matrix([result("frr", "U"), lacking]).rows[0].agreement == "alike"
    assert build_matrix([lacking]).rows[0].agreement == "unknown"


def test_two_scenarios_of_one_name_keep_a_row_each(result):
    results = [result("frr", "U"), result("bird", "U"), result("frr", "V"), result("bird", "V")]
    assert [row.agreement for row in build_matrix(results).rows] == ["alike", "alike"]


def test_published_columns_are_marked_in_every_format(result, cases):
    results = [result("frr", "U")]
    more = "published: {Old 1.0: [loop], frr: []}\nexpect: {P: {because: It was mended.}}"
    matrix = build_matrix(results, cases(results, more))
    assert [(c.name, c.kind) for c in matrix.columns] == [
        ("Old 1.0", "published"),
        ("frr (published)", "published"),
        ("frr", "run"),
    ]
    assert words(matrix) == ["loop", "ok", "ok"]
    assert list(show.explain_row(matrix.rows[0])) == [
        "Old 1.0: loop, unlike all that ran.",
        "frr: It was mended.",
    ]
    for text in (show.as_markdown(matrix), show.as_csv(matrix)):
        assert "Old 1.0 (published, not run)" in text


def test_a_further_column_is_ranked_too(result):
    matrix = build_matrix([result("frr", "U", scenario=name) for name in "ab"])
    matrix = matrix.with_column(
        Column(name="m", kind="model"), {("b", "base"): MatrixCell(findings=("loop",))}
    )
    assert [(row.scenario, row.agreement) for row in matrix.rows] == [
        ("b", "differs-from-others"),
        ("a", "alike"),
    ]
    assert words(matrix, 1) == ["ok", "-"]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r\n=1", " =1"])
def test_csv_holds_no_formula(result, name):
    matrix = build_matrix([result(name, scenario=name, variant=name, status="error", reason="x")])
    header, row = csv.reader(io.StringIO(show.as_csv(matrix)))
    assert row[:2] == [f"'{name.strip()}"] * 2
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in header + row)


def test_names_stay_text_in_markdown_and_the_terminal(result):
    name = "a|b\n<img src=x> [bold](y)\x1b[2J"
    matrix = build_matrix([result("frr", "U", scenario=name)])
    assert show.as_markdown(matrix).splitlines()[2] == r"| a\|b \<img src=x\> \[bold\](y) \[2J | ok |"
    console = Console(file=io.StringIO(), width=100)
    console.print(show.for_terminal(matrix, 100))
    assert "[bold](y) [2J" in console.file.getvalue()


def test_a_narrow_terminal_loses_no_column(result):
    names = [f"software-{number}" for number in range(9)]
    matrix = build_matrix([result(name, "U", finding="oscillation") for name in names])
    console = Console(file=io.StringIO(), width=50)
    console.print(show.for_terminal(matrix, 50))
    shown = console.file.getvalue()
    assert [word for word in shown.split() if word.startswith("software")] == names
    assert shown.split().count("flap") == 9
    assert "flap: oscillation" in shown


def test_junit_tells_failures_errors_and_skips_apart(result):
    results = [
        result("frr", "U"),
        result("frr", "U", finding="loop", status="fail", scenario="<&\x00>"),
        result("frr", status="inconclusive", reason="starved"),
        result("bird", status="unsupported", reason="no IS-IS"),
    ]
    root = ElementTree.fromstring(as_junit(results).encode())
    assert [root.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["4", "1", "1", "1"]
    assert [(suite.get("name"), suite.get("tests")) for suite in root] == [("frr", "3"), ("bird", "1")]
    tests = list(root.iter("testcase"))
    assert [(test[0].tag, test[0].get("message")) for test in tests] == [
        ("system-out", None),
        ("failure", "A loop."),
        ("error", "starved"),
        ("skipped", "no IS-IS"),
    ]
    assert (tests[1].get("classname"), tests[1].get("time")) == ("<& >", "5.000")
