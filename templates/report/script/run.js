import { byId } from "./dom.js";

export const run = JSON.parse(byId("data").textContent);
export const shared = JSON.parse(byId("shared").textContent);

/** Names a trial by what sets it apart from the result being shown. */
export function trialName(trial, shown) {
  const result = run.results[trial.result];
  const several = run.trials.some((other) => other !== trial && other.result === trial.result);
  const variants = run.results.some((r) => r.scenario === result.scenario && r.variant !== result.variant);
  const parts = [
    variants ? result.variant : "",
    result.software === shown.software ? "" : result.software,
    several ? `trial ${trial.number}` : "",
  ];
  const name = parts.filter(Boolean).join(", ") || result.scenario;
  return shown.control === trial.result ? `Control: ${name}` : name;
}
