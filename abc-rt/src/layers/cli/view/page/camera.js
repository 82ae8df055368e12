// Which part of the world the stage shows, and the pointer's ways to change that.

/** @import { Point } from "./types.js" */
import { clamp } from "./dom.js";
import { spanOf, world } from "./layout.js";

export class Camera {
  zoom = 1;
  /** In pixels. @type {Point} */
  shift = [0, 0];

  /** @param {HTMLCanvasElement} canvas @param {() => void} onChange @param {(point: Point) => void} onClick */
  constructor(canvas, onChange, onClick) {
    this.canvas = canvas;
    this.onChange = onChange;
    /** How far the pointer has gone since it went down. @type {number | undefined} */
    let travel;
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      travel = 0;
    });
    canvas.addEventListener("pointermove", ({ movementX, movementY }) => {
      if (travel === undefined || (travel += Math.hypot(movementX, movementY)) < 5) return;
      this.shift = [this.shift[0] + movementX, this.shift[1] + movementY];
      onChange();
    });
    canvas.addEventListener("pointerup", (event) => {
      if (travel !== undefined && travel < 5) onClick([event.offsetX, event.offsetY]);
      travel = undefined;
    });
    canvas.addEventListener("pointercancel", () => (travel = undefined));
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        const about = /** @type {Point} */ ([
          event.offsetX - canvas.clientWidth / 2,
          event.offsetY - canvas.clientHeight / 2,
        ]);
        this.magnify(1.002 ** -clamp(event.deltaY, -200, 200), about);
      },
      { passive: false },
    );
  }

  /** @param {number} factor @param {Point} about From the middle of the stage. */
  magnify(factor, about = [0, 0]) {
    const ratio = clamp(this.zoom * factor, 0.5, 500) / this.zoom;
    this.zoom *= ratio;
    this.shift = [about[0] + (this.shift[0] - about[0]) * ratio, about[1] + (this.shift[1] - about[1]) * ratio];
    this.onChange();
  }

  fit() {
    [this.zoom, this.shift] = [1, [0, 0]];
    this.onChange();
  }

  /** A point of the world is at `left + scale * x` and `top - scale * y`. @param {number} margin */
  projection(margin) {
    const [width, height, caption] = [this.canvas.clientWidth, this.canvas.clientHeight, 24];
    const least = (spanOf(world) || 1) / 100;
    const across = Math.max(1, width - 2 * margin) / Math.max(least, world.right - world.left);
    const down = Math.max(1, height - caption - 2 * margin) / Math.max(least, world.top - world.bottom);
    const scale = this.zoom * Math.min(across, down);
    return {
      scale,
      left: width / 2 + this.shift[0] - (scale * (world.left + world.right)) / 2,
      top: (height - caption) / 2 + this.shift[1] + (scale * (world.bottom + world.top)) / 2,
    };
  }
}
