import { byId } from "./dom.js";
import { Player } from "./player.js";
import { run } from "./run.js";
import { offerTheme } from "./theme.js";

const player = new Player();

function showResult() {
  const asked = Number(location.hash.match(/^#result-(\d+)$/)?.[1]) - 1;
  const number = run.results[asked] ? asked : run.first;
  for (const section of document.querySelectorAll("[data-result]")) {
    section.hidden = Number(section.dataset.result) !== number;
  }
  if (byId("result")) byId("result").value = number;
  player.open(run.results[number]);
  scrollTo(0, 0);
}

const KEYS = new Map([
  ["ArrowLeft", () => player.move(-1)],
  ["ArrowRight", () => player.move(1)],
  ["[", () => player.move(-1, true)],
  ["]", () => player.move(1, true)],
  [" ", () => player.togglePlay()],
]);

function onKey(event) {
  const taken = event.target.closest(event.key === " " ? "select, button, summary" : "select");
  const shortcut = (event.altKey || event.ctrlKey || event.metaKey) && !"[]".includes(event.key);
  if (
    !KEYS.has(event.key) ||
    taken ||
    shortcut ||
    event.metaKey ||
    event.defaultPrevented ||
    byId("player").hidden
  )
    return;
  event.preventDefault();
  KEYS.get(event.key)();
}

function onDrag(event) {
  const lanes = byId("lanes");
  if (event.type === "pointerdown" && event.target.closest(".track"))
    lanes.setPointerCapture(event.pointerId);
  if (!lanes.hasPointerCapture(event.pointerId)) return;
  const { left, width } = lanes.querySelector(".track").getBoundingClientRect();
  player.scrubTo((event.clientX - left) / width);
}

const listen = (id, type, action) => byId(id)?.addEventListener(type, action);
listen("result", "change", (event) => {
  location.hash = `result-${Number(event.target.value) + 1}`;
});
listen("back", "click", () => player.move(-1));
listen("forth", "click", () => player.move(1));
listen("play", "click", () => player.togglePlay());
listen("to-divergence", "click", () => player.toDivergence());
listen("scrubber", "input", (event) => player.scrubTo(Number(event.target.value)));
listen("lanes", "pointerdown", onDrag);
listen("lanes", "pointermove", onDrag);
listen("prefix", "change", () => player.load());
listen("beside", "change", () => player.load());
listen("scale", "change", () => player.arrange());
document.addEventListener("keydown", onKey);
addEventListener("resize", () => player.arrange());
addEventListener("hashchange", showResult);
offerTheme();
showResult();
