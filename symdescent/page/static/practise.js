// The tab Practise. An exercise is known by its kind and its seed.

import { Conversation, filledIn, setAddress, showMarks, typeset } from "./asking.js";

const TYPING_PAUSE = 450;
const panel = document.getElementById("practise");
const form = panel.querySelector("form");
const { kind, work, values, reveal } = form.elements;
const solution = document.getElementById("solution");
const paper = panel.querySelector(".paper");
const [posing, marking, solving] = [paper, paper, paper].map((box) => new Conversation(box));
let seed = null;
let posed = null;

function showSolution(html) {
  typeset(solution, html);
  reveal.setAttribute("aria-expanded", Boolean(html));
  reveal.textContent = html ? "Hide the solution" : "Show the solution";
}

async function pose() {
  [posed, work.value, values.checked] = [{ kind: kind.value, seed }, "", false];
  setAddress({ tab: "practise", ...posed });
  marking.withdraw();
  solving.withdraw();
  showMarks(panel, {});
  showSolution("");
  typeset(panel.querySelector(".question"), "<p>Finding an exercise…</p>");
  const answer = await posing.ask("question", posed);
  if (!answer) return;
  typeset(panel.querySelector(".question"), answer.html ?? "");
  document.getElementById("lines-help").textContent = answer.help ?? "";
  if (answer.error) showMarks(panel, answer);
}

function poseAfresh() {
  seed = String(Math.floor(Math.random() * 1e6));
  pose();
}

async function mark(pause) {
  marking.withdraw();
  const request = { ...filledIn(form), ...posed };
  const answer = request.work ? await marking.ask("check", request, { pause }) : {};
  if (answer) showMarks(panel, answer);
}

form.addEventListener("input", ({ target }) => {
  if (target === kind) poseAfresh();
  else mark(target === work ? TYPING_PAUSE : 0);
});
document.getElementById("fresh").addEventListener("click", poseAfresh);
reveal.addEventListener("click", async () => {
  if (solution.hasChildNodes()) return showSolution("");
  const answer = await solving.ask("solution", posed);
  if (answer?.error) showMarks(panel, answer);
  if (!answer?.html) return;
  showSolution(answer.html);
  solution.focus();
});

export function restore(given) {
  if (!given.has("seed")) return;
  [kind.value, seed, posed] = [given.get("kind") ?? "exact", given.get("seed"), null];
}

export function show() {
  if (posed) setAddress({ tab: "practise", ...posed });
  else if (seed) pose();
  else poseAfresh();
}
