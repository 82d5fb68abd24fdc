// Keeps the display live, and gives each warning its turn.

import { follow, morph, parse } from "./live.js";
import { fit } from "./fit.js";
import { enableSound, sound } from "./sound.js";

// How long a warning stays after someone has chosen it with the arrow keys.
const browsingTime = 60_000;

const screen = document.getElementById("screen");
const lost = document.getElementById("lost");
const patience = Number(screen.dataset.patience);

let known = new Set();
let current, turnTimer;
let heardAt = performance.now();

// warnings returns those whose time is not up, which matters once the server is lost.
function warnings() {
  const silence = performance.now() - heardAt;
  return [...screen.querySelectorAll(".warning")].filter((warning) => Number(warning.dataset.left) > silence);
}

function show(warning, time = Number(warning?.dataset.reading)) {
  current = warning;
  clearTimeout(turnTimer);
  if (warning) turnTimer = setTimeout(() => step(1), time);
  arrange();
}

function step(by, time) {
  const all = warnings();
  show(all.at((all.indexOf(current) + by) % all.length), time);
}

function arrange() {
  const all = warnings();
  for (const warning of screen.querySelectorAll(".warning")) {
    warning.dataset.turn = warning === current ? "showing" : all.includes(warning) ? "waiting" : "over";
  }
  lost.classList.toggle("whole", !current);
  if (current) fit(current.querySelector(".sheet"));
}

const isDrill = (warning) => warning.classList.contains("drill");

// update shows a new warning at once, but no test interrupts a real warning.
function update() {
  const all = warnings();
  const fresh = all.filter((warning) => !known.has(warning.id));
  known = new Set(all.map((warning) => warning.id));
  const urgent = fresh.find((warning) => !isDrill(warning) || all.every(isDrill));
  if (urgent || !all.includes(current)) show(urgent ?? all[0]);
  else arrange();
  if (fresh.length > 0) announce(fresh);
  sound(all);
}

// announce has a screen reader speak new warnings, each in its own language.
function announce(fresh) {
  const parts = fresh.flatMap((warning) => [...warning.querySelectorAll("h2, .ribbon, .text")]);
  document.getElementById("announcer").replaceChildren(...parts.map((part) =>
    Object.assign(document.createElement("p"), { textContent: part.textContent }, part.lang && { lang: part.lang })));
}

// wind restarts the dead man's switch of kiosk.css, or with 0 lets it go off.
function wind(time) {
  lost.style.setProperty("--patience", `${time}ms`);
  lost.style.animationName = "none";
  lost.getBoundingClientRect(); // makes the browser notice
  lost.style.animationName = "";
}

function heard(html) {
  const model = parse(html).getElementById("screen");
  if (model.dataset.version !== screen.dataset.version) return location.reload();
  heardAt = performance.now();
  morph(screen, model);
  if ("sound" in screen.dataset) enableSound();
  update();
  wind(Number(screen.dataset.patience));
}

addEventListener("keydown", (event) => {
  const by = { ArrowRight: 1, ArrowLeft: -1, " ": 0 }[event.key];
  if (by !== undefined && current) step(by, browsingTime);
});
new ResizeObserver(arrange).observe(screen);
if ("sound" in screen.dataset) enableSound();
update();
follow({
  heard,
  patience,
  lost() {
    wind(0);
    update();
  },
});
