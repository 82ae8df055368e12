// The edges that `links` and `key` give, and a layout in which distances on the page follow those in the graph.

/** @import { Frame, Point } from "./types.js" */
import { cells, numbers, remembering } from "./run.js";

const edgesOfColumns = remembering((/** @type {string} */ columns) => {
  /** @type {{ ids: number, key?: number, links?: number }[]} */
  const groups = JSON.parse(columns);
  /** @type {Map<string, number>} */
  const owners = new Map();
  for (const { ids, key } of groups) {
    if (key !== undefined) cells(key).forEach((cell, row) => cell && owners.set(cell, numbers(ids)[row]));
  }
  /** @type {Map<string, Point>} */
  const edges = new Map();
  for (const { ids, links } of groups) {
    (links === undefined ? [] : cells(links)).forEach((cell, row) => {
      const from = numbers(ids)[row];
      for (const to of cell.split("\t").map((key) => owners.get(key))) {
        if (to !== undefined && to !== from) edges.set(`${Math.min(from, to)} ${Math.max(from, to)}`, [from, to]);
      }
    });
  }
  return [...edges.values()];
}, 64);

/** Pairs of ids, each once. @param {Frame} frame */
export function edgesOf(frame) {
  if (frame.groups.every(({ view }) => view.links === undefined)) return [];
  return edgesOfColumns(
    JSON.stringify(frame.groups.map(({ ids, view }) => ({ ids, key: view.key, links: view.links }))),
  );
}

/** @param {Float32Array} list */
const greatest = (list) => list.reduce((a, b) => Math.max(a, b));

/** @param {number[][]} neighbours @param {number} start */
function hopsFrom(neighbours, start) {
  const hops = new Float32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

/** A first guess with few folds: where each node lies between two pairs of far nodes. @param {number[][]} neighbours */
function unfolded(neighbours) {
  const fromFarthest = (/** @type {Float32Array} */ hops) => hopsFrom(neighbours, hops.indexOf(greatest(hops)));
  const west = fromFarthest(hopsFrom(neighbours, 0));
  const east = fromFarthest(west);
  const south = fromFarthest(west.map((hops, node) => Math.min(hops, east[node])));
  return [
    [west, east],
    [south, fromFarthest(south)],
  ].map(([from, to]) => {
    const length = greatest(from) || 1;
    return from.map((hops, node) => (hops * hops - to[node] * to[node]) / (2 * length));
  });
}

/**
 * Lays out a connected graph by stochastic descent on its stress. Each node keeps its distance to its neighbours and to
 * some pivots, which in a small graph are all the nodes.
 * @param {number[][]} neighbours
 * @returns {Point[]}
 */
function relaxed(neighbours) {
  const [size, rounds] = [neighbours.length, 30];
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const count = Math.min(size, Math.max(16, Math.floor(250_000 / size)));
  const pivots = Array.from({ length: count }, (_, at) => Math.floor((at * size) / count));
  const hops = pivots.map((pivot) => hopsFrom(neighbours, pivot));
  const [xs, ys] = unfolded(neighbours).map((axis) => axis.map((place) => place + random()));
  const [firstRate, lastRate] = [Math.max(4, greatest(hops[0]) ** 2 / 50), 0.05];
  /** @param {number} node @param {number} other @param {number} wanted @param {number} rate */
  const pull = (node, other, wanted, rate) => {
    const dx = xs[node] - xs[other];
    const dy = ys[node] - ys[other];
    const distance = Math.sqrt(dx * dx + dy * dy) || 1;
    const share = (Math.min(1, rate / (wanted * wanted)) * (distance - wanted)) / distance / 2;
    xs[node] -= share * dx;
    ys[node] -= share * dy;
  };
  for (let round = 0; round < rounds; round++) {
    const rate = firstRate * (lastRate / firstRate) ** (round / (rounds - 1));
    for (let node = 0; node < size; node++) {
      const first = Math.floor(random() * count);
      for (let turn = 0; turn < count; turn++) {
        const at = (first + turn) % count;
        if (pivots[at] !== node) pull(node, pivots[at], hops[at][node], rate * Math.sqrt(size / count));
      }
      if (count < size) neighbours[node].forEach((other) => pull(node, other, 1, rate));
    }
  }
  return Array.from(xs, (x, node) => [x, ys[node]]);
}

/**
 * Lays out each connected part, and puts them in rows, the largest first.
 * @param {number[]} ids
 * @param {Point[]} edges
 * @returns {Map<number, Point>}
 */
export function networkLayout(ids, edges) {
  const linked = new Map(ids.map((id) => [id, /** @type {Set<number>} */ (new Set())]));
  for (const [from, to] of edges.filter((edge) => edge.every((id) => linked.has(id)))) {
    linked.get(from)?.add(to);
    linked.get(to)?.add(from);
  }
  const [seen, parts] = [new Set(), /** @type {{ ids: number[], points: Point[], size: Point }[]} */ ([])];
  for (const start of ids) {
    if (seen.has(start)) continue;
    const part = new Map([[start, 0]]);
    for (const id of part.keys()) {
      seen.add(id);
      linked.get(id)?.forEach((next) => part.has(next) || part.set(next, part.size));
    }
    const points = relaxed(
      [...part.keys()].map((id) => [...(linked.get(id) ?? [])].map((next) => part.get(next) ?? 0)),
    );
    const size = [0, 1].map((axis) => {
      const least = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
      return points.reduce((most, point) => Math.max(most, (point[axis] -= least)), 0);
    });
    parts.push({ ids: [...part.keys()], points, size: [size[0], size[1]] });
  }
  parts.sort((a, b) => b.ids.length - a.ids.length);
  const width = 1.2 * Math.sqrt(parts.reduce((area, { size }) => area + (size[0] + 1) * (size[1] + 1), 0));
  /** @type {Map<number, Point>} */
  const places = new Map();
  let [left, top, bottom] = [0, 0, 0];
  for (const { ids: members, points, size } of parts) {
    if (left > 0 && left + size[0] > width) [left, top] = [0, bottom];
    members.forEach((id, at) => places.set(id, [left + points[at][0], -top - points[at][1]]));
    [left, bottom] = [left + size[0] + 1, Math.max(bottom, top + size[1] + 1)];
  }
  return places;
}
