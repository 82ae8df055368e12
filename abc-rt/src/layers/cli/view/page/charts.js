// Each measure over the run, with a cursor at the present frame.

/** @import { Theme } from "./dom.js" */
import { byId, clamp, freshPen, make, readable } from "./dom.js";
import { lastFrame, momentOf, run } from "./run.js";
import { fillShape } from "./shapes.js";

const MOMENTS = run.frames.map(momentOf);
const END = MOMENTS[lastFrame] || 1;
/** Room for the cursor at both ends. */
const INSET = 4;

class Chart {
  canvas = make("canvas", "");
  readout = make("b", "");

  /** @param {string} name @param {(string | null)[]} written @param {(frame: number) => void} onSeek */
  constructor(name, written, onSeek) {
    this.written = written;
    this.values = written.map((text) => (text === "tt" ? 1 : text === "ff" ? 0 : Number(text ?? NaN)));
    const known = this.values.filter(Number.isFinite);
    this.low = Math.min(0, ...known);
    this.high = Math.max(0, ...known);
    if (this.low === this.high) this.high = 1;
    this.figure = make("figure", "", make("figcaption", "", make("span", "", name), this.readout), this.canvas);
    this.canvas.role = "img";
    this.canvas.ariaLabel = `${name} over the run`;
    const seek = (/** @type {PointerEvent} */ event) => {
      const moment = clamp((event.offsetX - INSET) / (this.canvas.clientWidth - 2 * INSET), 0, 1) * END;
      const miss = (/** @type {number} */ frame) => Math.abs(MOMENTS[frame] - moment);
      if (event.buttons === 1)
        onSeek(MOMENTS.reduce((best, _, frame) => (miss(frame) <= miss(best) ? frame : best), 0));
    };
    this.canvas.addEventListener("pointerdown", seek);
    this.canvas.addEventListener("pointermove", seek);
  }

  /** @param {number} frame @param {Theme} theme */
  draw(frame, theme) {
    const [pen, { values, low, high }] = [freshPen(this.canvas), this];
    const [width, top, bottom] = [this.canvas.clientWidth, 15, this.canvas.clientHeight - 15];
    const xOf = (/** @type {number} */ at) => INSET + (MOMENTS[at] / END) * (width - 2 * INSET);
    const yOf = (/** @type {number} */ value) => bottom - ((value - low) / (high - low)) * (bottom - top);
    pen.fillStyle = theme.rule;
    [top, bottom].forEach((y) => pen.fillRect(0, y, width, 1));
    [pen.font, pen.fillStyle, pen.textAlign] = [`10px ${theme.font}`, theme.muted, "left"];
    pen.fillText(readable(Number(high.toPrecision(Math.max(3, Math.ceil(Math.log10(high + 1)) % 20)))), 0, top - 4);
    pen.fillText(readable(low), 0, bottom + 12);
    pen.textAlign = "right";
    pen.fillText(
      `${run.frames[lastFrame].time > 0 ? "time" : "step"} ${readable(MOMENTS[lastFrame])}`,
      width,
      bottom + 12,
    );
    [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = [theme.accent, 1.6, "round"];
    for (const [alpha, last] of [
      [0.35, lastFrame],
      [1, frame],
    ]) {
      pen.globalAlpha = alpha;
      pen.beginPath();
      values.slice(0, last + 1).forEach((value, at) => {
        if (!Number.isFinite(values[at - 1])) pen.moveTo(xOf(at), yOf(value));
        // Where every change is known, a value holds until the next.
        else if (/^each (step|instant)/.test(run.pace)) pen.lineTo(xOf(at), yOf(values[at - 1]));
        pen.lineTo(xOf(at), yOf(value));
      });
      pen.stroke();
    }
    pen.fillStyle = theme.muted;
    pen.fillRect(xOf(frame) - 0.5, top, 1, bottom - top);
    pen.fillStyle = theme.accent;
    fillShape(pen, [], xOf(frame), yOf(values[frame]), 3.5);
    const text = this.written[frame];
    this.readout.textContent =
      text === null ? "no value" : Number.isFinite(Number(text)) ? readable(Number(text)) : text;
  }
}

/** @param {(frame: number) => void} onSeek */
export function buildCharts(onSeek) {
  const charts = run.measures.map(
    (name, at) =>
      new Chart(
        name,
        run.frames.map((frame) => frame.measures[at] ?? null),
        onSeek,
      ),
  );
  byId("charts", HTMLElement).append(...charts.map((chart) => chart.figure));
  byId("measures", HTMLElement).hidden = charts.length === 0;
  return charts;
}
