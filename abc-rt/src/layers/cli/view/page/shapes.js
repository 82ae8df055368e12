// The shape of a component, by which kinds differ even without colour, and that of a message.

/** @import { Point } from "./types.js" */
import { presentKinds, tiledKinds } from "./layout.js";

/** @param {number} corners @param {number} size @param {number} turn @returns {Point[]} */
const polygon = (corners, size, turn) =>
  Array.from({ length: corners }, (_, at) => {
    const angle = (2 * Math.PI * (at + turn)) / corners;
    return [size * Math.sin(angle), -size * Math.cos(angle)];
  });

/** A circle has no corners. */
const OUTLINES = [
  [],
  polygon(4, 1.25, 0),
  polygon(4, 1.25, 0.5),
  polygon(3, 1.35, 0),
  polygon(6, 1.1, 0),
  polygon(3, 1.35, 0.5),
];
/** @type {Point[]} */
export const DART = [
  [1.6, 0],
  [-1.1, 1],
  [-0.5, 0],
  [-1.1, -1],
];

const untiledKinds = presentKinds.map(({ kind }) => kind).filter((kind) => !tiledKinds.has(kind));

/** @param {number} kind */
export const outlineOf = (kind) => OUTLINES[tiledKinds.has(kind) ? 2 : untiledKinds.indexOf(kind) % OUTLINES.length];

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Point[]} outline
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function fillShape(pen, outline, x, y, radius, angle = 0) {
  const [cos, sin] = [radius * Math.cos(angle), radius * Math.sin(angle)];
  pen.beginPath();
  if (outline.length === 0) pen.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [across, down] of outline) pen.lineTo(x + across * cos - down * sin, y + across * sin + down * cos);
  pen.fill();
}

/** @param {CanvasRenderingContext2D} pen @param {Point} centre @param {number} radius */
export function strokeRing(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.stroke();
}

/**
 * A bent arrow, which keeps `gap` from both ends and has gone `share` of its way.
 * @param {CanvasRenderingContext2D} pen
 * @param {Point} from
 * @param {Point} to
 * @param {{ gap: number, head: number, share: number }} style
 */
export function drawArrow(pen, from, to, { gap, head, share }) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const margin = Math.min(0.3, gap / (Math.hypot(dx, dy) || 1));
  /** @param {number} along @returns {Point} */
  const pointAt = (along) => {
    const [part, bend] = [margin + along * share * (1 - 2 * margin), 0.28];
    return [from[0] + part * (dx + bend * (1 - part) * dy), from[1] + part * (dy - bend * (1 - part) * dx)];
  };
  const [start, middle, near, tip] = [0, 0.5, 0.95, 1].map(pointAt);
  pen.beginPath();
  pen.moveTo(...start);
  pen.quadraticCurveTo(2 * middle[0] - (start[0] + tip[0]) / 2, 2 * middle[1] - (start[1] + tip[1]) / 2, ...tip);
  pen.stroke();
  fillShape(
    pen,
    [
      [0.3, 0],
      [-1.5, 0.7],
      [-1.5, -0.7],
    ],
    ...tip,
    head,
    Math.atan2(tip[1] - near[1], tip[0] - near[0]),
  );
}
