"""Reads what a page shows, and, apart from the product's own code, what a History says it should."""

import json

# Goes by what is painted, not by class names.
PANES = """() => [...document.querySelectorAll(".pane")].map((pane) => {
  const shown = (selector) =>
    [...pane.querySelectorAll(selector)].filter((node) => node.getBoundingClientRect().width > 0);
  const ends = (node) => `${node.closest(".arrow").dataset.from}>${node.closest(".arrow").dataset.to}`;
  const router = (node) => node.closest(".router").dataset.router;
  const solid = (arc) => getComputedStyle(arc.querySelector(".line")).strokeDasharray === "none";
  return {
    t: Number(pane.dataset.t),
    arrows: [...new Set(shown(".arrow").map(ends))].sort(),
    loop: shown(".arrow .second").map(ends).sort(),
    dead: shown(".is-dead").map(router).sort(),
    exporting: shown(".export").filter(solid).map((f) => `${router(f)}: ${f.dataset.from}>${f.dataset.into}`),
    won: Object.fromEntries(shown(".tick").map((tick) => [router(tick), tick.parentNode.dataset.source])),
  };
})"""

# Texts that overlap, that lie under another router, or that stick out of their box or their picture.
CLUTTER = """() => {
  const faults = [];
  const box = (node) => node.getBoundingClientRect();
  const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.2 * Math.min(a.height, b.height);
  const within = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  for (const svg of document.querySelectorAll(".canvas svg, svg:root")) {
    const measure = (selector) => [...svg.querySelectorAll(selector)].map((node) => [node, box(node)]);
    const texts = measure("text").filter(([node]) => node.textContent);
    const bodies = measure(".body");
    for (const [n, [text, place]] of texts.entries()) {
      const home = text.closest(".router, .label")?.querySelector("rect") ?? svg;
      if (!within(place, box(home)) || !within(place, box(svg))) faults.push(`cut off: ${text.textContent}`);
      for (const [other, there] of [...texts.slice(n + 1), ...bodies]) {
        if (other !== home && meet(place, there)) faults.push(`overlap: ${text.textContent}`);
      }
    }
  }
  for (const node of document.querySelectorAll(".span, .lane-name, h1, .cell")) {
    const spills = node.textContent && node.scrollWidth > node.clientWidth + 1;
    if (spills) faults.push(`cut off: ${node.textContent}`);
  }
  if (document.body && document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
  return faults;
}"""


def fib_events(folder):
    lines = (folder / "history.jsonl").read_text().splitlines()[1:]
    return [event for event in map(json.loads, lines) if event["event"] == "fib"]


def arrows_at(events, t):
    """For a History with one prefix."""
    entries = {event["router"]: event["entry"] for event in events if round(event["t"], 4) <= t}
    hops = ((router, hop["router"]) for router, entry in entries.items() if entry for hop in entry["hops"])
    return sorted({f"{router}>{hop}" for router, hop in hops})


def scrub(page, place):
    page.locator("#scrubber").evaluate(
        "(input, place) => { input.value = place; input.dispatchEvent(new Event('input')); }", place
    )
    return page.evaluate(PANES)
