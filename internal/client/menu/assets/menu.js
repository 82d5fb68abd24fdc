// Keeps the page live, and posts its forms without losing the user's place.

import { follow, morph, parse } from "./live.js";

const page = document.getElementById("page");
const closed = document.getElementById("closed");
const toast = document.getElementById("toast");

// Refreshes go one at a time, so an old answer never overwrites a newer one.
let queue = Promise.resolve();
let refreshQueued = false;
let leaving = false;
let toastTimer;
const player = new Audio();

function lost() {
  closed.hidden = false;
}

function tell(text, time) {
  toast.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.textContent = ""), time);
}

function redraw(answer) {
  morph(page, answer.getElementById("page"));
  document.title = answer.title;
  focusAlarm();
}

// The focus goes to the warning and not its button, which a stray key would press.
function focusAlarm() {
  const alarm = page.querySelector(".alarm");
  if (!alarm || alarm.contains(document.activeElement)) return;
  player.pause();
  alarm.focus();
}

function refresh() {
  if (refreshQueued) return;
  refreshQueued = true;
  queue = queue.then(async () => {
    refreshQueued = false;
    const response = await fetch(location.href);
    const answer = parse(await response.text());
    // What the page shows may be gone because the user has just deleted it.
    if (response.ok || !(leaving || page.querySelector("[aria-busy]"))) redraw(answer);
    closed.hidden = true;
  }).catch(lost);
}

// post does not wait in the queue, where a slow change would hold up a warning.
async function post(form, done) {
  form.setAttribute("aria-busy", "true");
  const response = await fetch(location.href, { method: "POST", body: new URLSearchParams(new FormData(form)) });
  const answer = parse(await response.text());
  form.removeAttribute("aria-busy");
  if (!response.redirected) {
    const reasons = [...answer.querySelectorAll("#error p")].map((p) => p.textContent);
    tell(reasons.join("\n") || answer.body.textContent, 10_000);
  } else if (!samePage(new URL(response.url))) {
    leaving = true;
    return location.assign(response.url);
  } else {
    tell(done ?? "", 2000);
    if ("once" in form.dataset) form.reset();
  }
  refresh();
}

function samePage(url) {
  const query = (search) => [...new URLSearchParams(search)].sort().join();
  return url.pathname === location.pathname && query(url.search) === query(location.search);
}

addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  event.preventDefault();
  post(event.target, event.submitter?.dataset.done).catch(lost);
});
// A sound plays without leaving the page. Another press, or a warning, stops it.
addEventListener("click", (event) => {
  const link = event.target.closest("a.play");
  if (!link) return;
  event.preventDefault();
  const stopping = !player.paused && player.src === link.href;
  player.pause();
  if (stopping) return;
  player.src = link.href;
  player.play().catch((error) => error.name === "AbortError" || tell(error.message, 10_000));
});
addEventListener("pageshow", () => (leaving = false));
toast.addEventListener("click", () => tell(""));

focusAlarm();
follow({ heard: refresh, lost });
