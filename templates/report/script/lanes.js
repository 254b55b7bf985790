import { byId, element, lookUp } from "./dom.js";

const ruler = document.createElement("canvas").getContext("2d");

/** Draws the steps, the trouble and a lane per router, for each pane. */
export function drawLanes(panes, axis, onChoose) {
  const lanes = byId("lanes");
  lanes.replaceChildren();
  const style = getComputedStyle(byId("scrubber").parentElement);
  ruler.font = `bold ${style.fontSize} ${style.fontFamily}`;
  const names = panes.flatMap((pane) => pane.playback.drawing.routers);
  const widest = Math.max(...["Right: steps", ...names].map((name) => ruler.measureText(name).width));
  byId("player").style.setProperty("--names", `${widest + 18}px`);
  ruler.font = `${style.fontSize} ${style.fontFamily}`;
  const pixels = byId("scrubber").clientWidth - 40;
  const titles = panes.length > 1 ? ["Left: steps", "Right: steps"] : ["Steps"];
  lanes.append(
    ...panes.map((pane, n) => element("div", {}, lanesOf(pane, titles[n], axis, pixels, onChoose))),
  );
}

function lanesOf(pane, title, axis, pixels, onChoose) {
  const { playback } = pane;
  const skips = playback.frames.flatMap((frame, n) => {
    if (!frame.skipped) return [];
    const words = [`${frame.skipped.toLocaleString("en")} changes skipped`, "skipped"];
    return [{ from: axis.placeOf(playback.frames[n - 1]), to: axis.placeOf(frame), kind: "skipped", words }];
  });
  const track = (starts, over = skips) => {
    const places = [...starts.map(({ moment }) => axis.placeOf(moment)), 1];
    const spans = starts.map((start, n) => ({ ...start, from: places[n], to: places[n + 1] }));
    const unlabelled = (span) =>
      over.some((s) => span.from <= s.from && s.from < span.to) ? { ...span, words: [] } : span;
    const drawn = [...spans.filter((span) => span.kind).map(unlabelled), ...over];
    return element(
      "div",
      { class: "track" },
      drawn.map((span) => drawSpan(span, pixels)),
    );
  };
  const lane = (name, content) => element("div", { class: "lane" }, name, content);
  const heading = (text) => element("span", { class: "lane-name" }, text);
  const routers = [...playback.choices()].map(([router, choices]) => {
    const name = element("button", { type: "button", class: "lane-name", tabindex: "-1" }, router);
    name.addEventListener("click", () => onChoose(pane, router));
    return lane(name, track(choiceStarts(playback, choices)));
  });
  return [
    lane(heading(title), track(stepStarts(playback), [])),
    ...(playback.frames.some(({ trouble }) => trouble[0])
      ? [lane(heading("Traffic"), track(troubleStarts(playback)))]
      : []),
    ...routers,
  ];
}

function stepStarts(playback) {
  return playback.trial.steps.map(([, text], step) => ({
    moment: { step, offset: 0 },
    kind: "step",
    words: step ? [`${step}. ${text}`, `step ${step}`, `${step}`] : [text],
  }));
}

function troubleStarts(playback) {
  return playback.frames
    .filter((frame, n) => frame.trouble !== playback.frames[n - 1]?.trouble)
    .map((moment) => {
      const [kind, text] = moment.trouble;
      return { moment, kind, words: [text, ...(kind === "loop" ? ["loop", "↻"] : ["dead end", "✕"])] };
    });
}

/** A source has one colour, so different routes from one source take turns at two shades of it. */
function choiceStarts(playback, choices) {
  const seen = new Map();
  return choices.map(({ frame, view, words }) => {
    const colour = view.action ? (lookUp(playback.drawing.colours, view.source) ?? "cs") : "none";
    const earlier = seen.get(colour) ?? [];
    if (!earlier.includes(words)) seen.set(colour, [...earlier, words]);
    const shade = seen.get(colour).indexOf(words) % 2 ? " other" : "";
    const briefly = view.action === "forward" ? [view.way, view.way.replace("via ", "")] : [];
    return { moment: frame, kind: colour + shade, words: [words, ...briefly] };
  });
}

/** A span bears the longest of its wordings that fits, or none. */
function drawSpan({ from, to, kind, words }, pixels) {
  const room = (to - from) * pixels - 8;
  const text = room > 0 ? words.find((one) => ruler.measureText(one).width <= room) : "";
  const span = element("div", { class: `span ${kind}`, title: words[0] ?? "" }, text ?? "");
  span.style.left = `${from * 100}%`;
  span.style.width = `${(to - from) * 100}%`;
  return span;
}
