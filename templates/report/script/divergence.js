import { compareMoments, differ } from "./playback.js";

const WANDERING = 6; // more changes than this in the last step, and a router has not simply converged

/**
 * The first moment at which a router makes a different choice in two playbacks. Sequences of choices are
 * compared, not their times, so that jitter is no difference. Routers that end differently go first.
 */
export function findDivergence(left, right) {
  const [ours, theirs] = [left.choices(), right.choices()];
  const inBoth = [...ours.keys()].filter((router) => theirs.has(router));
  const wanders = (playback, choices) =>
    choices.filter(({ frame }) => frame.step === playback.trial.steps.length - 1).length > WANDERING;
  const lasting = inBoth.filter((router) => {
    const [a, b] = [ours.get(router), theirs.get(router)];
    return a.at(-1).view.way !== b.at(-1).view.way || wanders(left, a) !== wanders(right, b);
  });
  const divergences = (lasting.length ? lasting : inBoth)
    .map((router) => firstDifference(router, ours.get(router), theirs.get(router)))
    .filter(Boolean);
  return divergences.sort((a, b) => compareMoments(a.moment, b.moment))[0] ?? null;
}

function firstDifference(router, a, b) {
  for (let n = 1; n < Math.max(a.length, b.length); n += 1) {
    if (!a[n] || !b[n] || differ(a[n].view, b[n].view) || a[n].frame.step !== b[n].frame.step) {
      const step = Math.min(a[n]?.frame.step ?? Infinity, b[n]?.frame.step ?? Infinity);
      const [one, other] = [a, b].map((own) => (own[n]?.frame.step === step ? own[n] : own[n - 1]));
      const moment = [one.frame, other.frame].sort(compareMoments)[1];
      return { router, moment, words: [one.words, other.words] };
    }
  }
  return null;
}
