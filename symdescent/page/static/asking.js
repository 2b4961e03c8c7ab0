// Asks the server, and shows its answers.

const UNREACHABLE = "The server does not answer. Is symdescent still running?";
const SLOW_AFTER = 500;

/** A file as `{ file }`, or the server's JSON. Whatever goes wrong comes back as `{ error }`. */
export async function ask(job, request, signal) {
  try {
    const response = await fetch(job, { method: "POST", body: JSON.stringify(request), signal });
    const isJson = response.headers.get("content-type")?.includes("json");
    if (isJson) return await response.json();
    if (response.ok) return { file: await response.blob() };
  } catch {
    // An aborted request ends here too, and its answer is dropped by whoever aborted it.
  }
  return { error: { message: UNREACHABLE } };
}

/** One line of questions, in which only the answer to the newest is ever shown. */
export class Conversation {
  #newest = null;

  constructor(paper) {
    this.paper = paper;
  }

  withdraw() {
    this.#newest?.abort();
    this.paper?.classList.remove("slow");
  }

  /** Resolves to null if a newer question has been asked meanwhile. */
  async ask(job, request, { pause = 0, whenSlow } = {}) {
    this.withdraw();
    const { signal } = (this.#newest = new AbortController());
    if (pause) await new Promise((resume) => setTimeout(resume, pause));
    if (signal.aborted) return null;
    const timer = setTimeout(() => {
      if (signal.aborted) return;
      this.paper?.classList.add("slow");
      whenSlow?.(signal);
    }, SLOW_AFTER);
    const answer = await ask(job, request, signal);
    clearTimeout(timer);
    if (signal.aborted) return null;
    this.paper?.classList.remove("slow");
    return answer;
  }
}

/** The server has escaped all text in `html`. What scrolls must be reachable by keyboard. */
export function typeset(element, html) {
  element.innerHTML = html;
  element.classList.remove("stale");
  const boxes = [element, ...element.querySelectorAll(".wide, .own, .comment, pre")];
  const scrolling = boxes.filter((box) => box.scrollWidth > box.clientWidth);
  scrolling.forEach((box) => (box.tabIndex = 0));
}

/** Shows the cause and the place of a refusal, and flags its field. No error clears it. */
export function refuse(box, error) {
  const form = box.closest("form");
  for (const field of form.querySelectorAll(`[aria-errormessage="${box.id}"]`)) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-errormessage");
  }
  box.textContent = error?.message ?? "";
  if (error?.place) {
    const [before, fault, after] = error.place;
    const excerpt = box.appendChild(document.createElement("code"));
    const mark = document.createElement("mark");
    mark.textContent = fault || " ";
    excerpt.append(before, mark, after);
  }
  const field = error?.field && form.elements.namedItem(error.field);
  if (field) {
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-errormessage", box.id);
    field.closest("details")?.setAttribute("open", "");
  }
}

/** The fields that are filled in and in use, by name. */
export function filledIn(form) {
  const used = [...new FormData(form)].filter(
    ([name, value]) => value.trim() && !form.elements.namedItem(name).closest("form [hidden]:not(#plot)"),
  );
  return Object.fromEntries(used);
}

/** Shows marked work, or why there is none. No answer clears both. */
export function showMarks(panel, answer) {
  const standing = panel.querySelector(".standing");
  typeset(panel.querySelector(".result"), answer.html ?? "");
  refuse(panel.querySelector(".refusal"), answer.error);
  standing.textContent = answer.summary ?? "";
  standing.dataset.standing = answer.standing ?? "";
}

export function setAddress(fields) {
  const address = new URL(location);
  address.hash = new URLSearchParams(fields);
  try {
    history.replaceState(null, "", address);
  } catch {
    // Safari refuses more than 100 changes in a short time. The next one puts it right.
  }
}
