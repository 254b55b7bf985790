import { Axis } from "./axis.js";
import { findDivergence } from "./divergence.js";
import { byId, element, fillSelect } from "./dom.js";
import { Inspector } from "./inspector.js";
import { drawLanes } from "./lanes.js";
import { Pane } from "./pane.js";
import { Playback } from "./playback.js";
import { run, trialName } from "./run.js";

const EFFORT_PER_SECOND = 5; // of the stretched axis, at normal pace

/** One or two panes that follow one timeline. */
export class Player {
  place = 1;
  #playing = null;

  open(result) {
    this.pause();
    this.result = result;
    byId("player").hidden = result.trial === null;
    if (result.trial === null) return;
    const prefixes = result.prefixes.map(([prefix, name]) => [prefix, `${name} ${prefix}`]);
    fillSelect(byId("prefix"), prefixes, prefixes[0][0]);
    byId("prefix-chooser").hidden = prefixes.length < 2;
    const related = this.#trialOptions((trial) => run.results[trial.result].scenario === result.scenario);
    fillSelect(byId("beside"), [["", "nothing"], ...related], result.beside ?? "");
    byId("beside").parentElement.hidden = related.length < 2;
    this.trial = result.trial;
    this.inspector = null;
    this.moment = null;
    this.load();
    if (result.t !== null) this.goTo(this.axis.placeOf(this.panes[0].playback.momentOf(result.t)));
    if (this.panes[0].playback.skipping) this.goTo(1);
  }

  /** Builds the panes for what the menus say, and keeps the moment. */
  load() {
    const trials = [this.trial, byId("beside").value].filter((n) => n !== "").map((n) => run.trials[n]);
    const prefix = byId("prefix").value;
    this.panes = trials.map((trial, side) => {
      const playback = new Playback(trial, prefix);
      const name = trialName(trial, this.result) + (playback.prefix === prefix ? "" : `, ${playback.prefix}`);
      return new Pane(playback, name, side ? null : this.#trialChooser(), (...which) =>
        this.choose(...which),
      );
    });
    if (this.panes[1]) this.panes[0].playback.alignWith(this.panes[1].playback);
    byId("panes").replaceChildren(...this.panes.map((pane) => pane.root));
    const keys = new Map(this.panes.flatMap((pane) => pane.keys).map((key) => [key.dataset.key, key]));
    byId("legend").replaceChildren(...keys.values());
    this.#describeDivergence();
    const { routers } = this.panes[0].playback.drawing;
    const wanted = [this.inspector?.router, this.result.router, this.divergence?.router, routers.at(-1)];
    const router = wanted.find((one) => routers.includes(one));
    this.inspector = new Inspector(this.panes[0], router, this.panes.length > 1);
    this.arrange();
  }

  /** Fits the drawings and the timeline to the window. */
  arrange() {
    if (byId("player").hidden) return;
    const zoom = Number(byId("scale").value);
    byId("reach").style.width = `${(zoom || 1) * 100}%`;
    this.axis = new Axis(
      this.panes.map((pane) => pane.playback),
      zoom === 0,
    );
    drawLanes(this.panes, this.axis, (...which) => this.choose(...which));
    const room = heightsForDrawing(this.panes[0].canvas);
    const scale = Math.min(...this.panes.map((pane) => pane.fittingScale(...room)));
    for (const pane of this.panes) pane.fit(scale);
    byId("divergence-line").hidden = !this.divergence;
    if (this.divergence)
      byId("divergence-line").style.left = `${this.axis.placeOf(this.divergence.moment) * 100}%`;
    this.goTo(this.moment && this.place < 1 ? this.axis.placeOf(this.moment) : 1);
  }

  choose(pane, router) {
    this.inspector = new Inspector(pane, router, this.panes.length > 1);
    this.goTo(this.place);
  }

  goTo(place) {
    this.place = Math.min(1, Math.max(0, place));
    this.moment = this.axis.momentAt(this.place);
    for (const pane of this.panes) {
      pane.playback.seek(this.moment);
      pane.show(pane === this.inspector.pane ? this.inspector.router : null);
    }
    this.inspector.show();
    const [{ playback, news }] = this.panes;
    byId("scrubber").value = this.place;
    byId("scrubber").setAttribute(
      "aria-valuetext",
      `${playback.t.toFixed(3)} seconds. ${news} ${playback.frame.trouble[1]}`,
    );
    byId("cursor").style.left = `${this.place * 100}%`;
    keepInSight(byId("cursor"), byId("timeline"));
  }

  /** Moves the timeline by hand, which ends any playing. */
  scrubTo(place) {
    this.pause();
    this.goTo(place);
  }

  move(direction, stepsOnly = false) {
    this.scrubTo(this.axis.neighbour(this.place, direction, stepsOnly));
  }

  toDivergence() {
    this.scrubTo(this.axis.placeOf(this.divergence.moment));
    this.choose(this.panes[0], this.divergence.router);
  }

  togglePlay() {
    if (this.#playing !== null) return this.pause();
    if (this.place >= 1) this.goTo(0);
    byId("play").textContent = "Pause";
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      const effort = (Math.min(100, now - before) / 1000) * EFFORT_PER_SECOND * Number(byId("pace").value);
      before = now;
      this.goTo(this.place + effort / (this.axis.effort || 1));
      if (this.place >= 1) this.pause();
      else this.#playing = requestAnimationFrame(tick);
    };
    this.#playing = requestAnimationFrame(tick);
  }

  pause() {
    cancelAnimationFrame(this.#playing);
    this.#playing = null;
    byId("play").textContent = "Play";
  }

  #trialOptions(passes) {
    const text = (trial) => [trialName(trial, this.result), trial.label].filter(Boolean).join(": ");
    return [...run.trials.entries()]
      .filter(([, trial]) => passes(trial))
      .sort(([, a], [, b]) => a.result - b.result || a.number - b.number)
      .map(([n, trial]) => [n, text(trial)]);
  }

  #trialChooser() {
    const own = this.#trialOptions((trial) => run.results[trial.result] === this.result);
    if (own.length < 2) return null;
    const select = element("select", { id: "trial", "aria-label": "Trial" });
    const text = ({ number, outcomes }) => `trial ${number}: ${outcomes[byId("prefix").value]}`;
    fillSelect(
      select,
      own.map(([n]) => [n, text(run.trials[n])]),
      this.trial,
    );
    select.addEventListener("change", () => {
      this.trial = select.value;
      this.load();
      byId("trial").focus();
    });
    return select;
  }

  #describeDivergence() {
    const [left, right] = this.panes.map((pane) => pane.playback);
    const comparable = right?.prefix === left.prefix;
    this.divergence = comparable ? findDivergence(left, right) : null;
    byId("divergence").hidden = !comparable;
    byId("to-divergence").hidden = !this.divergence;
    const { moment, router, words } = this.divergence ?? {};
    byId("divergence").lastElementChild.textContent = this.divergence
      ? `In ${moment.step ? `step ${moment.step}` : "start-up"}, ` +
        `at ${router}: ${words[0]} on the left, ${words[1]} on the right.`
      : "Every router takes the same next hops in both.";
  }
}

/** The height that keeps the lanes on the first screen, and the one that keeps only the scrubber. */
function heightsForDrawing(canvas) {
  const leftAbove = (id) =>
    innerHeight - (byId(id).getBoundingClientRect().bottom + scrollY + 10 - canvas.offsetHeight);
  return [leftAbove("timeline"), Math.max(leftAbove("scrubber"), 0.5 * innerHeight)];
}

function keepInSight(marker, scroller) {
  const [at, box] = [marker.getBoundingClientRect().left, scroller.getBoundingClientRect()];
  const left = box.left + marker.parentElement.offsetLeft;
  if (at < left - 2 || at > box.right) scroller.scrollLeft += at - (left + box.right) / 2;
}
