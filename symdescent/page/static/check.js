// The tab Check.

import { Conversation, filledIn, setAddress, showMarks } from "./asking.js";

const TYPING_PAUSE = 300;
const EXAMPLE = `f(x, y) = 4x^2 - 4xy + 2y^2
x0 = (2, 3)
g0 = (4, 4)
alpha0 = 1/2
x1 = (0, 1)
g1 = (-4, 4)
alpha1 = 1/5
x2 = (4/5, 1/5)
`;
const panel = document.getElementById("check");
const form = panel.querySelector("form");
const { work, file: chooser, values } = form.elements;
const conversation = new Conversation(panel.querySelector(".paper"));
let turn = 0;

function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be opened. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

async function update(pause = 0) {
  const [file] = chooser.files;
  const [ownTurn, request] = [++turn, filledIn(form)];
  conversation.withdraw();
  if (!file && !request.work) return showMarks(panel, {});
  try {
    const limit = Number(chooser.dataset.limit);
    if (file?.size > limit) {
      throw new Error(`${file.name} is larger than ${limit / 1e6} MB, which is the page's limit.`);
    }
    if (file) Object.assign(request, { work: "", file_name: file.name, file: await inBase64(file) });
  } catch ({ message }) {
    return ownTurn === turn && showMarks(panel, { error: { message } });
  }
  const answer = ownTurn === turn && (await conversation.ask("check", request, { pause }));
  if (answer) showMarks(panel, answer);
}

form.addEventListener("input", ({ target }) => {
  if (target === work) chooser.value = "";
  if (target === chooser) values.checked = false;
  update(target === chooser || target === values ? 0 : TYPING_PAUSE);
});
for (const name of ["dragenter", "dragleave", "drop"]) {
  work.addEventListener(name, () => form.classList.toggle("dropping", name === "dragenter"));
}
document.getElementById("example").addEventListener("click", () => {
  [work.value, chooser.value] = [EXAMPLE, ""];
  work.focus();
  update();
});

export function take(files) {
  const first = new DataTransfer();
  first.items.add(files[0]);
  [chooser.files, values.checked] = [first.files, false];
  update();
}

/** The work stays out of the address, which a browser would keep in its history. */
export const show = () => setAddress({ tab: "check" });
