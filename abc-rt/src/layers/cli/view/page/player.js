// Which frame is shown, and the controls that change it.

import { byId, clamp, readable } from "./dom.js";
import { lastFrame, run } from "./run.js";

/** At normal speed a run takes about 20 seconds, but its steps can be followed if they are few. */
const FRAMES_A_SECOND = clamp(lastFrame / 20, 1.25, 30);
const GLIDES = !matchMedia("(prefers-reduced-motion: reduce)").matches;

/** @param {number} frame */
function clockText(frame) {
  const { time, steps } = run.frames[frame];
  return `${run.timed ? `time ${readable(time)} · ` : ""}step ${readable(steps)}`;
}

export class Player {
  frame = 0;
  /** How far the way from the frame before has been gone. */
  progress = 1;
  /** While it plays, when it last moved on. @type {number | undefined} */
  lastTick;
  slider = byId("slider", HTMLInputElement);
  speed = byId("speed", HTMLSelectElement);
  playButton = byId("play", HTMLButtonElement);
  /** The first frame in the loop of a counterexample, or -1. */
  loopStart = run.frames.findIndex(({ steps }) => steps > (run.ending.returnsTo ?? Infinity));

  /** @param {() => void} onFrame @param {() => void} onMotion Must lead to a call of `tick` before the next paint. */
  constructor(onFrame, onMotion) {
    this.onFrame = onFrame;
    this.onMotion = onMotion;
    this.slider.max = String(lastFrame);
    this.slider.addEventListener("input", () => this.seek(this.slider.valueAsNumber));
    this.playButton.addEventListener("click", () => this.toggle());
    byId("back", HTMLButtonElement).addEventListener("click", () => this.seek(this.frame - 1));
    byId("forward", HTMLButtonElement).addEventListener("click", () => this.seek(this.next()));
    // The slider must not move under the pointer as the text beside it changes.
    byId("clock", HTMLElement).style.minWidth =
      `${0.9 * Math.max(...run.frames.map((_, at) => clockText(at).length))}ch`;
    if (this.loopStart > 0) {
      const loop = byId("loop", HTMLElement);
      loop.hidden = false;
      loop.style.width = `calc((100% - 16px) * ${1 - (this.loopStart - 1) / lastFrame})`;
    }
  }

  get phase() {
    return GLIDES ? this.progress : 1;
  }

  /** In frames a second. */
  get rate() {
    return FRAMES_A_SECOND * Number(this.speed.value);
  }

  get isPlaying() {
    return this.lastTick !== undefined;
  }

  next() {
    return this.frame < lastFrame ? this.frame + 1 : this.loopStart > 0 ? this.loopStart : lastFrame;
  }

  /** @param {number} frame */
  show(frame) {
    this.frame = clamp(frame, 0, lastFrame);
    this.slider.valueAsNumber = this.frame;
    this.slider.ariaValueText = byId("clock", HTMLElement).textContent = clockText(this.frame);
    this.onFrame();
  }

  /** @param {number} frame */
  seek(frame) {
    this.pause();
    this.show(frame);
  }

  pause() {
    [this.lastTick, this.progress, this.playButton.ariaLabel] = [undefined, 1, "Play"];
    this.onMotion();
  }

  toggle() {
    if (this.isPlaying) return this.pause();
    if (this.frame === lastFrame && this.loopStart < 0) this.show(0);
    [this.lastTick, this.playButton.ariaLabel] = [performance.now(), "Pause"];
    this.onMotion();
  }

  /** @param {number} change */
  changeSpeed(change) {
    this.speed.selectedIndex = clamp(this.speed.selectedIndex + change, 0, this.speed.length - 1);
  }

  tick() {
    if (this.lastTick === undefined) return;
    const now = performance.now();
    // After a spell in a hidden tab it goes on from where it was.
    this.progress += (Math.min(now - this.lastTick, 250) / 1000) * this.rate;
    this.lastTick = now;
    const before = this.frame;
    for (; this.progress > 1; this.progress--) {
      if (this.frame === lastFrame && this.loopStart < 0) this.pause();
      if (!this.isPlaying) break;
      this.frame = this.next();
    }
    if (this.frame !== before) this.show(this.frame);
    if (this.isPlaying) this.onMotion();
  }
}
