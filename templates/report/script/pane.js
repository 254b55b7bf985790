import { byId, element } from "./dom.js";
import { choiceWords } from "./playback.js";

const MOST_ENLARGED = 1.7;

/** The drawing of one playback. */
export class Pane {
  #zoom = 1;

  constructor(playback, name, chooser, onChoose) {
    this.playback = playback;
    this.name = name;
    const drawing = byId(`drawing-${playback.trial.drawing}`).content.cloneNode(true);
    this.svg = drawing.querySelector("svg");
    this.keys = [...drawing.querySelectorAll("li")];
    this.parts = [...this.svg.querySelectorAll("[data-part]")].map((node) => ({
      node,
      id: node.dataset.part,
      classes: [...node.classList],
      value: node.querySelector(":scope > .value"),
    }));
    this.canvas = element("div", { class: "canvas" }, this.svg);
    this.now = element("p", { class: "now" });
    const header = element(
      "header",
      {},
      element("h2", {}, name),
      chooser ?? element("span", { class: "faint" }, playback.trial.outcomes[playback.prefix]),
      element(
        "span",
        { class: "zoom" },
        this.#zoomButton("−", "out", 1 / 1.5),
        this.#zoomButton("+", "in", 1.5),
      ),
      playback.trial.label ? element("p", { class: "order" }, playback.trial.label) : null,
    );

    this.root = element("div", { class: "pane" }, header, this.canvas, this.now);
    for (const node of this.svg.querySelectorAll(".router")) {
      node.setAttribute("tabindex", "0");
      node.setAttribute("role", "button");
      node.addEventListener("click", () => onChoose(this, node.dataset.router));
      node.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        onChoose(this, node.dataset.router);
      });
    }
  }

  /** The scale at which the whole drawing shows: within `ample` pixels of height, or `most` if it must. */
  fittingScale(ample, most) {
    const { width, height } = this.svg.viewBox.baseVal;
    const byHeight = Math.max(ample / height, Math.min(1, most / height));
    return Math.min((this.canvas.offsetWidth - 2) / width, byHeight, MOST_ENLARGED);
  }

  fit(scale = this.scale) {
    const { width, height } = this.svg.viewBox.baseVal;
    this.scale = scale;
    this.canvas.style.height = `${height * scale + 2}px`;
    this.svg.style.width = `${width * scale * this.#zoom}px`;
    this.svg.style.height = `${height * scale * this.#zoom}px`;
  }

  show(chosenRouter) {
    const { playback } = this;
    for (const { node, id, classes, value } of this.parts) {
      const [state, text] = playback.looks[id] ?? ["", ""];
      const { router } = node.dataset;
      const wanted = [...classes, state, router && router === chosenRouter ? "chosen" : ""].join(" ");
      if (node.getAttribute("class") !== wanted) node.setAttribute("class", wanted);
      if (value && value.textContent !== text) value.textContent = text;
      if (router) node.setAttribute("aria-description", text);
    }
    this.root.dataset.t = playback.t;
    this.canvas.classList.toggle("unsure", playback.skipping > 0);
    const [kind, trouble] = playback.skipping ? ["", ""] : playback.frame.trouble;
    this.now.replaceChildren(
      element("b", {}, `${playback.t.toFixed(3)} s `),
      element("b", { class: kind }, trouble),
      element("br"),
      this.news,
    );
  }

  /** What happened last. */
  get news() {
    const { trial, frame, latest, skipping, t } = this.playback;
    if (skipping) return `${skipping.toLocaleString("en")} changes are skipped here.`;
    const incident = trial.incidents.findLast(([when]) => frame.t <= when && when <= t);
    if (incident) return `${incident[1]}.`;
    if (frame.offset === 0)
      return frame.step ? `Step ${frame.step}: ${trial.steps[frame.step][1]}.` : "No change yet.";
    const more = latest.length > 1 ? ` And ${latest.length - 1} more.` : "";
    return `Last change: ${changeWords(...latest[0])}${more}`;
  }

  #zoomButton(sign, word, factor) {
    const button = element("button", { type: "button", "aria-label": `Zoom ${word}` }, sign);
    button.addEventListener("click", () => {
      this.#zoom = Math.min(40, Math.max(1, this.#zoom * factor));
      this.fit();
      this.svg.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "center" });
    });
    return button;
  }
}

function changeWords(before, view) {
  const { router } = view;
  if (before.way !== view.way) return `${router}'s FIB went from “${before.way}” to “${view.way}”.`;
  const [was, winner] = [before, view].map(({ rib }) => rib.find(([selected]) => selected)?.[1]);
  if (was !== winner) return `${router}'s RIB selected ${winner ? `“${winner}”` : "nothing"}.`;
  if (before.best !== view.best && before.inStep && view.inStep)
    return `${router}'s best BGP path is now ${view.best || "none"}.`;
  if (JSON.stringify(before.rib) !== JSON.stringify(view.rib))
    return `the offers in ${router}'s RIB changed.`;
  const table = (own, name) => JSON.stringify(own.tables.find(([other]) => other === name));
  const changed = [...before.tables, ...view.tables].find(
    ([name]) => table(before, name) !== table(view, name),
  );
  return changed ? `${router}'s table for “${changed[0]}” changed.` : `${router} is ${choiceWords(view)}.`;
}
