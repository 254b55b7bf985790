"""Reports in headless Chromium. Most are of one real run; those of extreme size are of made-up Histories."""

import json
import random
import re

import pytest

from benchmarks.made_up_runs import PREFIX, convergence, ring, route, storm, write_run
from orchestrator.history import events as ev
from orchestrator.report.drawing.figures import write_figures
from orchestrator.report.html.report import write_report
from orchestrator.results.verdict import analyze
from tests.report.pages import CLUTTER, PANES, arrows_at, fib_events, scrub

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("report")]

FLAP, LOOP, HOLE, ORDER = "vendor-guideline-flap", "wheel-loop", "over-ride", "bgp-over-static"
MARKUP = (
    "</script></pre></title><script>console.log(1)</script><img src=x onerror=console.log(2)>&lt; {{ 7*7 }}"
)
# Presses the right arrow from the start to the end, and notes the panes at each stop.
EVERY_STOP = f"""() => {{
  const scrubber = document.getElementById("scrubber");
  const stops = [];
  while (Number(scrubber.value) < 1 && stops.length < 5000) {{
    scrubber.dispatchEvent(new KeyboardEvent("keydown", {{key: "ArrowRight", bubbles: true}}));
    stops.push(({PANES})());
  }}
  return stops;
}}"""


def report_of(folder):
    return write_report(folder, analyze(folder))


def arrows_of(state):
    return sorted(f"{name}>{hop}" for name, choice in state["choices"].items() for hop in choice["next_hops"])


def router(page, name, side=0):
    return page.locator(".pane").nth(side).locator(f'[data-router="{name}"]')


@pytest.mark.parametrize("name", [FLAP, LOOP, HOLE, ORDER])
def test_the_arrows_follow_the_history(real_run, result_of, visit, name):
    result, address = result_of(name)
    trials = result["trials"] + (result_of(FLAP, "rising-distances")[0]["trials"] if name == FLAP else [])
    histories = [fib_events(real_run / trial["folder"]) for trial in trials]
    page = visit(address)
    assert page.locator("h1:visible").inner_text() == result["findings"][0]["summary"]
    assert result["findings"][0]["cause"] in page.locator(".cause:visible").inner_text()
    assert page.evaluate(CLUTTER) == []

    scrubbed = [scrub(page, place) for place in (0.9, 0.2, 0.55, 1, 0.37, 0)]
    stepped = page.evaluate(EVERY_STOP)
    for panes in scrubbed + stepped:
        for pane, events in zip(panes, histories, strict=True):
            assert pane["arrows"] == arrows_at(events, pane["t"])
    for side, events in enumerate(histories):
        every_state = {tuple(arrows_at(events, round(event["t"], 4))) for event in events}
        assert every_state <= {tuple(panes[side]["arrows"]) for panes in stepped}
        assert len(every_state) > 1


def test_a_loop_is_picked_out_and_a_click_tells_why(real_run, result_of, visit):
    page = visit(result_of(LOOP)[1])
    [pane] = page.evaluate(PANES)
    assert pane["loop"] == ["B>D", "C>B", "D>C"]
    assert pane["won"] == {"B": "three", "C": "two", "D": "one"}

    router(page, "D").click()
    rows = [row.split() for row in page.locator(".rib tbody tr").all_inner_texts()]
    assert rows == [["✓", "one", "100", "20", "C"], ["three", "120", "20", "A"]]
    assert page.locator(".why").first.inner_text() == "“one” beats “three” on distance, 100 to 120."
    files = real_run / result_of(LOOP)[0]["trials"][0]["folder"] / "routers" / "D"
    for name in ("frr.conf", "zebra.log"):
        page.get_by_text(name, exact=True).click()
        assert (files / name).read_text()[-2000:] in page.locator("details[open] pre").last.text_content()

    assert scrub(page, 0)[0]["loop"] == []
    assert page.locator(".why").inner_text() == "No protocol offers a route."


def test_a_dead_end_is_picked_out_among_sessions_drawn_by_type(result_of, visit):
    page = visit(result_of(HOLE)[1])
    assert page.evaluate(PANES)[0]["dead"] == ["r"]
    sessions = page.locator(".canvas .session").evaluate_all(
        "(all) => all.map((s) => [s.dataset.from + s.dataset.to, Boolean(s.querySelector('.head'))])"
    )
    assert dict(sessions) == {"eb": True, "ba": True, "ar": False, "ae": False}


def test_a_flap_opens_inside_its_period_beside_its_control(result_of, visit):
    page = visit(result_of(FLAP)[1])
    assert page.locator(".pane h2").all_inner_texts() == ["base", "Control: rising-distances"]
    states = result_of(FLAP)[0]["findings"][0]["states"]
    opened = page.evaluate(PANES)[0]
    [state] = [state for state in states if 0 <= opened["t"] - state["t"] < state["seconds"]]
    assert opened["arrows"] == arrows_of(state)
    scrub(page, 0)
    stops = page.evaluate(EVERY_STOP)
    exporting = {(flap["won"].get("A"), "A: one>two" in flap["exporting"]) for flap, _ in stops}
    assert {(None, False)} < exporting <= {(None, False), ("one", True), ("three", False)}
    assert sorted(stops[-1][1]["exporting"]) == ["A: one>two", "B: two>three"]
    assert any(flap["loop"] == ["A>B", "B>A"] for flap, _ in stops)
    assert not any(control["loop"] for _, control in stops)


def test_two_orders_part_where_r_chooses(result_of, visit):
    page = visit(result_of(ORDER)[1])
    assert [pane["won"] for pane in page.evaluate(PANES)] == [{"R": "bgp"}, {"R": "static"}]
    assert re.search(
        r"In step 2, at R: via U .* on the left, via V .* on the right", page.inner_text("#divergence")
    )
    page.click("#to-divergence")
    left, right = page.evaluate(PANES)
    assert "R>U" in left["arrows"]
    assert "R>V" in right["arrows"]
    page.click("#back")
    left, right = page.evaluate(PANES)
    assert "R>U" not in left["arrows"] or "R>V" not in right["arrows"]

    scrub(page, 1)
    router(page, "R", side=1).click()
    assert "BGP has heard a path, but does not hand it to the RIB" in page.inner_text("#inspector")
    page.select_option("#beside", "")
    assert len(page.evaluate(PANES)) == 1


def test_the_keyboard_does_it_all(result_of, visit):
    page = visit(result_of(LOOP)[1])
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.dataset.router") == "C":
            break
    page.keyboard.press("Enter")
    assert page.inner_text("#inspector h2") == "Router C"

    page.focus("#scrubber")
    page.keyboard.press("Home")
    page.keyboard.press("]")
    assert "Step 1: A originates P" in page.get_attribute("#scrubber", "aria-valuetext")
    assert page.evaluate(PANES)[0]["arrows"] == []
    page.select_option("#pace", "fast")
    page.keyboard.press("Space")
    page.locator("#play", has_text="Play").wait_for()
    assert page.input_value("#scrubber") == "1"
    assert len(page.evaluate(PANES)[0]["loop"]) == 3


def test_dragging_on_a_lane_moves_the_time(result_of, visit):
    page = visit(result_of(LOOP)[1])
    page.select_option("#scale", "to scale")
    lane = page.locator(".track").last
    lane.click(position={"x": lane.bounding_box()["width"] / 4, "y": 5})
    assert page.evaluate(PANES)[0]["t"] == pytest.approx(
        result_of(LOOP)[0]["trials"][0]["seconds"] / 4, rel=0.02
    )


def test_it_follows_the_system_into_the_dark_and_fits_a_phone(result_of, visit):
    page = visit(result_of(FLAP)[1], color_scheme="dark", viewport={"width": 400, "height": 800})

    def brightness(selector, style):
        colour = page.locator(selector).first.evaluate(f"(node) => getComputedStyle(node).{style}")
        return sum(map(int, re.findall(r"\d+", colour))) / 3

    assert brightness(".drawings", "backgroundColor") < 50 < 200 < brightness(".canvas .name", "fill")
    page.click("#theme")
    assert brightness(".canvas .name", "fill") < 50 < 200 < brightness(".drawings", "backgroundColor")
    assert page.evaluate(CLUTTER) == []


def test_markup_stays_text(run_copy, flaplab, visit):
    manifest = json.loads((run_copy / "run.json").read_text())
    manifest["cases"] = [case for case in manifest["cases"] if case["scenario"]["name"] == LOOP]
    [case] = manifest["cases"]
    case["scenario"] |= {"name": MARKUP, "variant": MARKUP, "title": MARKUP + "\x01", "about": MARKUP}
    (run_copy / "run.json").write_text(json.dumps(manifest))
    (run_copy / "result.json").unlink()
    files = run_copy / case["trials"][0]["folder"] / "routers" / "B"
    for name in ("frr.conf", "zebra.log"):
        (files / name).write_bytes(MARKUP.encode() + b"<!--\xff\x00")
    assert flaplab("compare", run_copy).returncode == 0

    page = visit(run_copy / "report.html")
    assert page.title().startswith(MARKUP)
    assert f"{MARKUP}: {MARKUP}" in page.inner_text(".facts")
    assert [text[: len(MARKUP)] for text in page.locator("#inspector pre").all_text_contents()].count(
        MARKUP
    ) == 2
    assert page.locator("img").count() == 0
    assert visit(run_copy / "index.html").inner_text("h1").startswith(MARKUP)
    figure = visit(write_figures(run_copy, analyze(run_copy))[0])
    assert figure.locator("script, img, parsererror").count() == 0
    assert "<script>" in "".join(figure.locator("text").all_text_contents())


@pytest.mark.parametrize(("command", "cell"), [("compare", "blackhole"), ("reproduce", "no route at r")])
def test_each_cell_of_an_index_leads_to_its_replay(run_copy, result_of, flaplab, visit, command, cell):
    assert f"Report: {run_copy / 'index.html'}" in flaplab(command, run_copy).stderr
    page = visit(run_copy / "index.html")
    assert page.evaluate(CLUTTER) == []
    assert len(set(page.locator("a.cell").evaluate_all("(all) => all.map((link) => link.href)"))) == 5
    page.locator("a.cell", has_text=cell).click()
    page.wait_for_selector(".pane")
    assert page.locator("h1:visible").inner_text() == result_of(HOLE)[0]["findings"][0]["summary"]


def test_still_figures_show_the_anomaly(run_copy, result_of, flaplab, visit):
    printed = flaplab("report", run_copy, "--svg").stdout.split()
    assert sorted(printed) == sorted(map(str, (run_copy / "figures").iterdir()))
    panels = {}
    for name in (FLAP, LOOP, HOLE, ORDER):
        path = run_copy / "figures" / f"{name}-{result_of(name)[0]['software']}.svg"
        assert "var(" not in path.read_text()
        figure = visit(path)
        assert figure.evaluate(CLUTTER) == []
        panels[name] = figure.locator(".panel").evaluate_all(
            """(all) => all.map((panel) =>
                [...panel.querySelectorAll(".arrow")].map(({ dataset: d }) => `${d.from}>${d.to}`).sort())"""
        )
    *flap, control = panels.pop(FLAP)
    assert len(flap) > 1
    assert all(one in map(arrows_of, result_of(FLAP)[0]["findings"][0]["states"]) for one in flap)
    assert control == ["A>O", "B>A"]
    assert panels == {LOOP: [["B>D", "C>B", "D>C"]], HOLE: [["a>b", "b>e"]], ORDER: [["R>U"], ["R>V"]]}


def test_a_storm_is_thinned_says_so_and_shows_no_state_that_never_was(tmp_path, visit):
    data = ring(10)
    write_run(tmp_path, data, storm(data, 100_000, metrics=5000))
    for name in data["routers"]:
        (tmp_path / "trials/1/routers" / name).mkdir(parents=True)
        (tmp_path / "trials/1/routers" / name / "zebra.log").write_text("<churn>\n" * 100_000 + "last words")
    report = report_of(tmp_path)
    assert report.stat().st_size < 5_000_000

    page = visit(report)
    assert re.search(
        r"9\d,\d{3} of 100,020 route changes are skipped.* 10 are shown in part",
        page.inner_text(".omissions"),
    )
    assert page.locator("#inspector pre").text_content().endswith("last words")
    events = fib_events(tmp_path / "trials/1")
    for place in (0.05, 0.3, 0.8, 1):
        [pane] = scrub(page, place)
        assert pane["arrows"] == arrows_at(events, pane["t"])
    page.select_option("#scale", "to scale")
    scrub(page, 0.5)
    assert "changes are skipped here" in page.inner_text(".now")


@pytest.mark.parametrize(("routers", "seed"), [(8, 1), (16, 2), (50, 3)])
def test_no_label_overlaps_in_a_tangled_network(tmp_path, visit, routers, seed):
    chance, data = random.Random(seed), ring(routers)
    names = list(data["routers"])
    for name in ("WWW-wide-instance", "b", "c"):
        members = chance.sample(names, routers // 4 + 1)
        links = [[members[n - 1], members[n], chance.choice([1, 25])] for n in range(1, len(members))]
        data["instances"][name] = {"protocol": "rip", "links": links}
        mutual = [{"from": name, "into": "igp"}, {"from": "igp", "into": name}]
        data["redistribute"] = data.get("redistribute", []) + [{"at": members[0], **one} for one in mutual]
    data["bgp"] = {"sessions": [{"client": name, "reflector": "r0"} for name in names[2::3]]}
    page = visit(report_of(write_run(tmp_path, data, convergence(data))))
    assert page.locator(".canvas .router").count() == routers
    assert page.locator(".canvas .tag").count() == 4
    assert page.evaluate(CLUTTER) == []
    page.locator(".canvas .name").first.evaluate("(name) => { name.textContent = 'W'.repeat(40); }")
    assert page.evaluate(CLUTTER) != []


def test_each_prefix_is_forwarded_by_its_longest_match(tmp_path, visit):
    data = ring(3) | {"prefixes": {"P": PREFIX, "cover": "198.51.0.0/16"}}
    events = [
        *route(2, "r0", None),
        *route(3, "r2", None, "198.51.0.0/16"),
        *route(4, "r1", "r2", "198.51.0.0/16"),
        *route(5, "r1", "r0"),
        ev.FibChanged(6, "r1", PREFIX, None),
    ]
    page = visit(report_of(write_run(tmp_path, data, events)))
    [pane] = page.evaluate(PANES)
    assert (pane["arrows"], pane["dead"]) == (["r1>r2"], ["r2"])
    page.click("#back")
    page.click("#back")
    assert page.evaluate(PANES)[0]["arrows"] == ["r1>r0"]
    page.select_option("#prefix", "198.51.0.0/16")
    [pane] = page.evaluate(PANES)
    assert (pane["arrows"], pane["dead"]) == (["r1>r2"], ["r0"])
