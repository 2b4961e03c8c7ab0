// The tab Solve.

import { Conversation, ask, filledIn, refuse, setAddress, typeset } from "./asking.js";
import { Picture } from "./picture.js";

const TYPING_PAUSE = 90;
const ONE_VARIABLE = "x^2 - 4x + 5";
const panel = document.getElementById("solve");
const form = panel.querySelector("form");
const fields = form.elements;
const result = panel.querySelector(".result");
const reading = panel.querySelector(".reading");
const note = document.getElementById("tool-note");
const conversation = new Conversation(panel.querySelector(".paper"));
const picture = new Picture((start, window) => {
  fields.start.value = start;
  return update({ window });
});
const WITH_OWN_VALUE = ["direction", "step_size"];

function showFieldsInUse() {
  for (const element of form.querySelectorAll("[data-tasks]")) {
    element.hidden = !element.dataset.tasks.split(" ").includes(fields.task.value);
  }
  const taken = [];
  for (const name of WITH_OWN_VALUE) {
    fields[`own_${name}`].hidden = fields[name].value !== "own";
    taken.push(...(fields[name].selectedOptions[0]?.dataset.takes ?? "").split(" "));
  }
  if (fields.subject_to.value.trim() && fields.direction.selectedIndex === 0) {
    taken.push(...fields.direction.dataset.onASet.split(" "));
  }
  for (const element of form.querySelectorAll("[data-constant]")) {
    element.hidden = !taken.includes(element.dataset.constant);
  }
}

function request() {
  const given = filledIn(form);
  for (const name of WITH_OWN_VALUE.filter((name) => given[name] === "own")) {
    given[name] = given[`own_${name}`] ?? fields[`own_${name}`].placeholder;
  }
  return given;
}

async function readAtOnce(signal) {
  const answer = await ask("read", request(), signal);
  if (!signal.aborted && !answer.error) typeset(reading, answer.reading);
}

async function update({ pause = 0, window = "" } = {}) {
  showFieldsInUse();
  const question = { ...request(), window };
  const answer = await conversation.ask("solve", question, { pause, whenSlow: readAtOnce });
  if (!answer) return;
  if (!panel.hidden) setAddress(filledIn(form));
  note.textContent = "";
  if ("reading" in answer) typeset(reading, answer.reading);
  const failed = answer.ok === false && { message: "A check failed. Do not hand this out." };
  refuse(document.getElementById("solve-refusal"), answer.error ?? failed);
  refuse(document.getElementById("rival-refusal"), answer.rival && { message: answer.rival });
  if (answer.error) {
    result.classList.toggle("stale", result.hasChildNodes());
    if (fields.task.value === "solve") picture.fade();
    else picture.show();
  } else {
    typeset(result, answer.html);
    picture.show(answer.picture, answer.start);
  }
}

async function fileEndingIn(suffix) {
  note.textContent = "Working…";
  const answer = await ask("download", { ...request(), suffix });
  note.textContent = answer.error?.message ?? "";
  return answer.file;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A page that a class reaches without HTTPS has only the older way.
    const [focused, area] = [document.activeElement, document.createElement("textarea")];
    note.appendChild(area).value = text;
    area.select();
    if (!document.execCommand("copy")) return note.prepend("Copy it from here: ");
    focused.focus();
  }
  note.textContent = "Copied.";
}

document.getElementById("copy-link").addEventListener("click", () => copy(location.href));
document.getElementById("copy-latex").addEventListener("click", async () => {
  const file = await fileEndingIn(".tex");
  if (file) await copy(await file.text());
});
document.getElementById("download").addEventListener("click", async () => {
  const suffix = document.getElementById("format").value;
  const file = await fileEndingIn(suffix);
  if (!file) return;
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(file), download: `solution${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
});
form.addEventListener("input", ({ target }) => {
  const { objective, task } = fields;
  if (target === task && [objective.defaultValue, ONE_VARIABLE].includes(objective.value)) {
    objective.value = task.value === "search" ? ONE_VARIABLE : objective.defaultValue;
  }
  update({ pause: target.type === "text" ? TYPING_PAUSE : 0 });
});

/** A field that the address leaves out is empty, unless the address holds no problem at all. */
export function restore(given) {
  if (!given.has("objective") && !given.has("task")) return;
  form.reset();
  fields.objective.value = "";
  for (const field of [...fields].filter((field) => field.name && given.has(field.name))) {
    const value = given.get(field.name);
    if (field.type === "checkbox") field.checked = true;
    else field.value = value;
    if (field.selectedIndex === -1 && WITH_OWN_VALUE.includes(field.name)) {
      [field.value, fields[`own_${field.name}`].value] = ["own", value];
    }
    field.closest("details")?.setAttribute("open", "");
  }
}

export const show = () => update();
