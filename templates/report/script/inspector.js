import { byId, element, lookUp } from "./dom.js";
import { shared } from "./run.js";

/** One router's routes at the present moment, and its files. */
export class Inspector {
  #shown = null;

  constructor(pane, router, besideAnother) {
    this.pane = pane;
    this.router = router;
    this.routes = element("div", { class: "routes" });
    const files = [...(lookUp(pane.playback.trial.files, router) ?? [])].sort(configsFirst);
    byId("inspector").replaceChildren(
      element(
        "h2",
        {},
        `Router ${router}`,
        besideAnother ? element("small", { class: "faint" }, ` in ${pane.name}`) : null,
      ),
      this.routes,
      element("h3", {}, "Config and logs"),
      ...files.map(([name, text]) =>
        element("details", {}, element("summary", {}, name), element("pre", {}, shared[text] || "(empty)")),
      ),
      files.length ? "" : element("p", { class: "faint" }, "None on this page."),
    );
  }

  show() {
    const { playback } = this.pane;
    const view = playback.views.get(this.router);
    const down = playback.looks[`r${playback.drawing.routers.indexOf(this.router)}`]?.[0] === "down";
    const notice = playback.skipping ? "Not shown in a skipped stretch." : down ? "The router is down." : "";
    if (this.#shown === (notice || view)) return;
    this.#shown = notice || view;
    this.routes.replaceChildren(...(notice ? [element("p", {}, notice)] : describeView(view)));
  }
}

const configsFirst = ([a], [b]) =>
  a.endsWith(".log") - b.endsWith(".log") || a.localeCompare(b, "en", { numeric: true });

function describeView(view) {
  const rib = routeTable("rib", "selected", ["Source", "Distance", "Metric", "Next hop"], view.rib);
  const tables = view.tables.flatMap(([name, paths, why]) => [
    element("h3", {}, name === "bgp" ? "BGP table" : `Table of “${name}”`),
    routeTable("paths", "best", ["Path", "Attributes"], paths),
    why ? element("p", { class: "why" }, why) : "",
  ]);
  return [
    element("p", { class: "fib" }, `FIB for ${view.route}: `, element("b", {}, view.way)),
    element("h3", {}, "RIB"),
    view.rib.length ? rib : "",
    element("p", { class: "why" }, view.why),
    view.inStep || !view.rib.length
      ? ""
      : element("p", { class: "faint" }, "The FIB differs from this, the last reading of the RIB."),
    ...tables,
  ];
}

function routeTable(kind, winnerLabel, columns, rows) {
  const cells = (tag, texts) => texts.map((text) => element(tag, {}, String(text)));
  const row = ([won, ...texts]) =>
    element(
      "tr",
      { class: won ? "winner" : "" },
      element("td", {}, won ? element("span", { role: "img", "aria-label": winnerLabel }, "✓") : null),
      cells("td", texts),
    );
  return element(
    "table",
    { class: kind },
    element("thead", {}, element("tr", {}, element("td"), cells("th", columns))),
    element("tbody", {}, rows.map(row)),
  );
}
