// The contour picture, on which the start can be moved.

import { typeset } from "./asking.js";

const PLACES_ACROSS = 24;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const within = (value, low, high) => Math.min(Math.max(value, low), high);

/** The start moves in round steps, so that the solution keeps short numbers. */
function roundStep(span) {
  const power = 10 ** Math.floor(Math.log10(span / PLACES_ACROSS));
  return power * [1, 2.5, 5, 10].find((factor) => factor * power >= span / PLACES_ACROSS);
}

/** Halves and quarters as fractions, since a decimal would turn the whole solution to decimals. */
function typed(value) {
  const denominator = [1, 2, 4].find((whole) => Number.isInteger(value * whole)) ?? 1;
  return `${value * denominator}${denominator > 1 ? `/${denominator}` : ""}`;
}

export class Picture {
  #plot = document.getElementById("plot");
  #drawing = document.getElementById("picture");
  #handle = document.getElementById("handle");
  #start = [0, 0];
  #isDragged = false;
  #isAsking = false;
  #waiting = null;

  /** `moved` takes the new start as text and the window to keep, and resolves once it is shown. */
  constructor(moved) {
    this.moved = moved;
    const handle = this.#handle;
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      this.#isDragged = true;
    });
    handle.addEventListener("pointermove", (event) => {
      if (this.#isDragged) this.#move(this.#pointAt(event));
    });
    handle.addEventListener("lostpointercapture", () => {
      this.#isDragged = false;
      if (this.#isAtTheEdge()) this.#ask("");
    });
    handle.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      this.#move(this.#start.map((entry, axis) => entry + ARROWS[event.key][axis] * this.#step));
    });
    this.#drawing.addEventListener("click", (event) => {
      if (event.target.closest("svg")) this.#move(this.#pointAt(event));
    });
    new ResizeObserver(() => this.#placeHandle()).observe(this.#drawing);
  }

  get #frame() {
    return this.#drawing.querySelector("[data-window]");
  }

  get #window() {
    return this.#frame.dataset.window.split(" ").map(Number);
  }

  get #step() {
    return roundStep(this.#window[1] - this.#window[0]);
  }

  show(html, start) {
    this.#plot.hidden = !html;
    if (!html) return;
    typeset(this.#drawing, html);
    if (!this.#waiting) this.#start = start;
    this.#placeHandle();
  }

  fade() {
    this.#drawing.classList.add("stale");
  }

  #pointAt({ clientX, clientY }) {
    const [box, [left, right, bottom, top]] = [this.#frame.getBoundingClientRect(), this.#window];
    return [
      left + (right - left) * within((clientX - box.left) / box.width, 0, 1),
      bottom + (top - bottom) * within((box.bottom - clientY) / box.height, 0, 1),
    ];
  }

  #isAtTheEdge() {
    const [[x, y], [left, right, bottom, top]] = [this.#start, this.#window];
    return Math.min(x - left, right - x, y - bottom, top - y) < this.#step / 2;
  }

  #move(point) {
    const step = this.#step;
    const start = point.map((entry) => Number((Math.round(entry / step) * step).toPrecision(12)));
    if (String(start) === String(this.#start)) return;
    this.#start = start;
    this.#placeHandle();
    // The picture holds still under the pointer, and makes room once the start reaches its edge.
    this.#ask(this.#isDragged || !this.#isAtTheEdge() ? this.#window.join(" ") : "");
  }

  /** One request at a time: withdrawing each for the next would show nothing during a drag. */
  async #ask(window) {
    this.#waiting = [this.#start.map(typed).join(", "), window];
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#waiting) {
      const move = this.#waiting;
      this.#waiting = null;
      await this.moved(...move);
    }
    this.#isAsking = false;
  }

  #placeHandle() {
    if (!this.#frame || !this.#handle.offsetParent) return;
    const [box, [left, right, bottom, top]] = [this.#frame.getBoundingClientRect(), this.#window];
    const canvas = this.#drawing.getBoundingClientRect();
    const across = within((this.#start[0] - left) / (right - left), 0, 1);
    const up = within((this.#start[1] - bottom) / (top - bottom), 0, 1);
    this.#handle.style.left = `${box.left - canvas.left + across * box.width}px`;
    this.#handle.style.top = `${box.bottom - canvas.top - up * box.height}px`;
  }
}
