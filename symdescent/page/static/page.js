// The three tabs, and the address that holds which is open and its problem.

import * as check from "./check.js";
import * as practise from "./practise.js";
import * as solve from "./solve.js";

const panels = { solve, check, practise };
const tabs = [...document.querySelectorAll("[role=tab]")];
const nameOf = (tab) => tab.getAttribute("aria-controls");

function open(name) {
  for (const tab of tabs) {
    const isOpen = nameOf(tab) === name;
    tab.setAttribute("aria-selected", isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
    document.getElementById(nameOf(tab)).hidden = !isOpen;
  }
  panels[name].show();
}

function followAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const name = Object.hasOwn(panels, fields.get("tab")) ? fields.get("tab") : "solve";
  panels[name].restore?.(fields);
  open(name);
}

for (const [place, tab] of tabs.entries()) {
  tab.addEventListener("click", () => open(nameOf(tab)));
  tab.addEventListener("keydown", (event) => {
    const next = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    tabs.at(next % tabs.length).focus();
    document.activeElement.click();
  });
}
addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", followAddress);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  open("check");
  check.take(event.dataTransfer.files);
});
followAddress();
