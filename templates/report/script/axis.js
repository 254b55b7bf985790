import { lastWhere } from "./dom.js";
import { compareMoments } from "./playback.js";

/** Routes change in bursts of milliseconds between long waits. This gives both room on one line. */
const stretched = (seconds) => 0.5 + Math.log1p(seconds / 0.05);

const SKIPPED_SHARE = 0.1;

/** Maps the moments of one or two playbacks to places from 0 to 1, and back. */
export class Axis {
  constructor(playbacks, toScale) {
    const moments = playbacks.flatMap((playback) => [
      ...playback.frames.map(({ step, offset, skipped }) => ({ step, offset, skipped })),
      ...playback.trial.steps.map((_, step) => ({
        step,
        offset: playback.offsetOf(step, playback.endOf(step)),
        idle: true,
      })),
    ]);
    moments.sort((a, b) => compareMoments(a, b) || Number(a.idle ?? 0) - Number(b.idle ?? 0));
    this.knots = moments.filter((knot, n) => n === 0 || compareMoments(moments[n - 1], knot) !== 0);
    // A skipped stretch must be wide enough to be seen, however many changes there are around it.
    const skips = this.knots.filter((knot) => knot.skipped).length;
    const skipWidth = toScale ? 0 : (SKIPPED_SHARE * this.knots.length) / skips;
    let length = 0;
    this.effort = 0;
    this.knots.forEach((knot, n) => {
      const before = this.knots[n - 1];
      const seconds = before?.step === knot.step ? knot.offset - before.offset : 0;
      this.effort += seconds && stretched(seconds);
      length += (seconds && (toScale ? seconds : stretched(seconds))) + (n && 1e-3);
      if (knot.skipped && seconds) length += skipWidth;
      knot.place = length;
    });
    for (const knot of this.knots) knot.place /= length || 1;
    this.stops = this.knots.filter((knot) => !knot.idle || knot === this.knots.at(-1));
  }

  placeOf(moment) {
    const n = lastWhere(this.knots, (knot) => compareMoments(knot, moment) <= 0);
    const [from, to] = [this.knots[n], this.knots[n + 1]];
    if (to?.step !== moment.step || from.step !== moment.step) return from.place;
    return from.place + ((to.place - from.place) * (moment.offset - from.offset)) / (to.offset - from.offset);
  }

  momentAt(place) {
    const n = lastWhere(this.knots, (knot) => knot.place <= place);
    const [from, to] = [this.knots[n], this.knots[n + 1]];
    const share = to?.step === from.step ? (place - from.place) / (to.place - from.place) : 0;
    return { step: from.step, offset: from.offset + (share && share * (to.offset - from.offset)) };
  }

  /** The nearest change, or start of a step, in a direction. */
  neighbour(place, direction, stepsOnly) {
    const stops = stepsOnly ? this.stops.filter((knot) => knot.offset === 0) : this.stops;
    return direction > 0
      ? (stops.find((knot) => knot.place > place)?.place ?? 1)
      : (stops.findLast((knot) => knot.place < place)?.place ?? 0);
  }
}
