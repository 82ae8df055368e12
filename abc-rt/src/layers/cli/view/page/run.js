// The recorded run, and its columns as they are needed.

/** @import { Frame, Group, Member, Run } from "./types.js" */
import { byId } from "./dom.js";

/** @type {Run} */
export const run = JSON.parse(byId("run", HTMLScriptElement).text);
export const lastFrame = run.frames.length - 1;
export const allGroups = run.frames.flatMap((frame) => frame.groups);

/**
 * @template K, V
 * @param {(key: K) => V} compute
 * @returns {(key: K) => V} The same function, which remembers its `most` latest results.
 */
export function remembering(compute, most = Infinity) {
  /** @type {Map<K, V>} */
  const known = new Map();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    if (known.size > most) known.delete(/** @type {K} */ (known.keys().next().value));
    return value;
  };
}

export const cells = remembering((/** @type {number} */ column) => run.columns[column].split("\n").slice(0, -1), 48);
export const numbers = remembering((/** @type {number} */ column) => new Float64Array(cells(column).map(Number)));

/** Two numbers for each cell, or NaN. A single number has 0 as its second, and a third is drawn slantwise. */
export const vectors = remembering((/** @type {number} */ column) => {
  const all = cells(column);
  const result = new Float64Array(2 * all.length);
  all.forEach((cell, row) => {
    const first = cell.indexOf(",");
    const second = cell.indexOf(",", first + 1);
    const depth = second < 0 ? 0 : 0.35 * parseFloat(cell.slice(second + 1));
    const x = parseFloat(first < 0 ? cell : cell.slice(1, first)) + depth;
    const y = first < 0 ? 0 : parseFloat(cell.slice(first + 1)) + depth;
    [result[2 * row], result[2 * row + 1]] = Number.isFinite(x + y) ? [x, y] : [NaN, NaN];
  });
  return result;
});

/** @param {number} column */
export const holdsTuples = (column) => run.columns[column].includes("(");

/** The row of a component, or -1. @param {Group} group @param {number} id */
export function rowOf(group, id) {
  const ids = numbers(group.ids);
  let [low, high] = [0, ids.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ids[middle] < id) low = middle + 1;
    else high = middle;
  }
  return ids[low] === id ? low : -1;
}

/** @param {Frame | undefined} frame @param {number} id @returns {Member | undefined} */
export function memberOf(frame, id) {
  return frame?.groups.map((group) => ({ group, row: rowOf(group, id) })).find(({ row }) => row >= 0);
}

/** @param {Member} member */
export const idOf = ({ group, row }) => numbers(group.ids)[row];

/** @param {Member} member */
export function labelOf({ group, row }) {
  const label = cells(group.labels)[row];
  return /^\d/.test(label) ? `${run.kinds[group.kind].name}[${label}]` : label;
}

/** @param {Frame} frame @returns {Member[]} */
export const membersOf = (frame) =>
  frame.groups.flatMap((group) => Array.from({ length: group.shown }, (_, row) => ({ group, row })));

/** Where a frame is on the axis of the charts. @param {Frame} frame */
export const momentOf = (frame) => (run.frames[lastFrame].time > 0 ? frame.time : frame.steps);
