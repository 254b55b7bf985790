import { lastWhere } from "./dom.js";
import { run, shared } from "./run.js";

/**
 * Trials take different times to reach a step, so a moment is a step's number and the seconds since it began.
 */
export const compareMoments = (a, b) => a.step - b.step || a.offset - b.offset;

/** What a router does, without what only explains it. */
export const choiceWords = (view) =>
  view.action === "forward" && view.source
    ? `${view.way} (${view.source}${view.source === "bgp" && view.best ? ` ${view.best}` : ""})`
    : view.way;

/** Sources and paths are polled, and so may be unknown for a moment. That makes no different choice. */
export function differ(a, b) {
  const known = (key) => a[key] && b[key] && a[key] !== b[key];
  return Boolean(a.way !== b.way || known("source") || (a.source === "bgp" && known("best")));
}

/** One prefix in one trial. */
export class Playback {
  #waits = new Map();

  constructor(trial, prefix) {
    this.trial = trial;
    this.prefix = prefix in trial.playbacks ? prefix : Object.keys(trial.playbacks)[0];
    this.drawing = run.drawings[trial.drawing];
    this.frames = shared[trial.playbacks[this.prefix]].map(([t, looks, views, trouble, skipped]) => ({
      t,
      ...this.momentOf(t),
      looks: shared[looks],
      views: views.map((view) => shared[view]),
      trouble: shared[trouble],
      skipped,
    }));
    this.#rewind();
  }

  /** The seconds from the start of a step to its first change. */
  delayOf(step) {
    return this.frames.find((frame) => frame.step === step && frame.offset > 0)?.offset;
  }

  /** Holds each step back until the other playback's has taken effect too, so that the two move together. */
  alignWith(other) {
    const shifts = this.trial.steps.map((_, step) => other.delayOf(step) - this.delayOf(step) || 0);
    for (const [step, shift] of shifts.entries()) {
      if (shift > 0) this.#waits.set(step, shift);
      else if (shift < 0) other.#waits.set(step, -shift);
    }
    for (const playback of [this, other]) {
      for (const frame of playback.frames) Object.assign(frame, playback.momentOf(frame.t));
    }
  }

  momentOf(t) {
    const step = lastWhere(this.trial.steps, ([began]) => began <= t);
    return { step, offset: this.offsetOf(step, t) };
  }

  offsetOf(step, t) {
    const seconds = t - this.trial.steps[step][0];
    // Rounded as a History's times are, so that moments which coincide compare as equal.
    return seconds && Number((seconds + (this.#waits.get(step) ?? 0)).toFixed(4));
  }

  endOf(step) {
    return this.trial.steps[step + 1]?.[0] ?? this.trial.end;
  }

  /** Sets `t`, `frame`, `looks` and `views` to what they were at the moment. */
  seek(moment) {
    const wanted = lastWhere(this.frames, (frame) => compareMoments(frame, moment) <= 0);
    if (wanted < this.position) this.#rewind();
    while (this.position < wanted) {
      this.position += 1;
      const { looks, views } = this.frames[this.position];
      Object.assign(this.looks, looks);
      this.latest = views.map((view) => [this.views.get(view.router), view]);
      for (const view of views) this.views.set(view.router, view);
    }
    this.frame = this.frames[wanted];
    const began = this.trial.steps[moment.step]?.[0] ?? this.trial.end;
    this.t = Math.max(
      this.frame.t,
      Math.min(began + moment.offset - (this.#waits.get(moment.step) ?? 0), this.endOf(moment.step)),
    );
    this.skipping = compareMoments(moment, this.frame) > 0 ? (this.frames[wanted + 1]?.skipped ?? 0) : 0;
  }

  /** For each router, the frames at which its choice changed. */
  choices() {
    const byRouter = new Map(this.drawing.routers.map((router) => [router, []]));
    for (const frame of this.frames) {
      for (const view of frame.views) {
        const own = byRouter.get(view.router);
        const words = choiceWords(view);
        const last = own.at(-1);
        if (!last || differ(last.view, view)) own.push({ frame, view, words });
        else if (words.length > last.words.length) Object.assign(last, { view, words });
      }
    }
    return byRouter;
  }

  #rewind() {
    this.position = -1;
    this.looks = {};
    this.views = new Map();
  }
}
