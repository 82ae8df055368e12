// Where each component is: by its `at`, or else at a place that it keeps for life.

/** @import { Box, Group, Point } from "./types.js" */
import { edgesOf, networkLayout } from "./network.js";
import { allGroups, holdsTuples, numbers, remembering, run, vectors } from "./run.js";

const MOST_IN_A_RING = 32;
const MOST_IN_A_NETWORK = 40_000;
/** A network is laid out by the edges of this many frames. */
const NETWORK_FRAMES = 20;

/** @param {Iterable<Float64Array>} lists Of x and y in turn. @returns {Box} */
function boxOf(lists) {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const list of lists) {
    for (let at = 0; at < list.length; at += 2) {
      if (list[at] < left) left = list[at];
      if (list[at] > right) right = list[at];
      if (list[at + 1] < bottom) bottom = list[at + 1];
      if (list[at + 1] > top) top = list[at + 1];
    }
  }
  return left > right ? { left: 0, right: 0, bottom: 0, top: 0 } : { left, right, bottom, top };
}

/** @param {Box} box */
export const spanOf = (box) => Math.max(box.right - box.left, box.top - box.bottom);

/** The kinds that ever have a component. */
export const presentKinds = run.kinds
  .map((_, kind) => {
    const groups = allGroups.filter((group) => group.kind === kind);
    const places = [...new Set(groups.flatMap((group) => group.view.at ?? []))];
    return { kind, groups, places, most: groups.reduce((most, group) => Math.max(most, group.shown), 0) };
  })
  .filter(({ most }) => most > 0);
/** @typedef {typeof presentKinds} Kinds */

const placedKinds = presentKinds.filter(({ places }) => places.length > 0);
const looseKinds = presentKinds.filter(({ places }) => places.length === 0);

/** The box round every `at`, if there is one. */
export const space =
  placedKinds.length > 0 ? boxOf(placedKinds.flatMap(({ places }) => places.map(vectors))) : undefined;

/** The kinds that fill much of a lattice, and are drawn as its tiles. */
export const tiledKinds = new Set(
  placedKinds
    .filter(
      ({ most }) =>
        space && most >= 64 && most >= 0.4 * (space.right - space.left + 1) * (space.top - space.bottom + 1),
    )
    .filter(({ places }) => places.every((column) => holdsTuples(column) && !run.columns[column].includes(".")))
    .map(({ kind }) => kind),
);

/** @param {Kinds} kinds */
function idsEver(kinds) {
  const ids = new Set(/** @type {number[]} */ ([]));
  for (const column of new Set(kinds.flatMap(({ groups }) => groups.map((group) => group.ids)))) {
    numbers(column).forEach((id) => ids.add(id));
  }
  return [...ids];
}

/** No message passes through a third. @param {number[]} ids @returns {Map<number, Point>} */
function ringLayout(ids) {
  const angle = (/** @type {number} */ at) => (2 * Math.PI * at) / ids.length - (ids.length === 2 ? Math.PI / 2 : 0);
  return new Map(ids.map((id, at) => [id, [Math.sin(angle(at)), Math.cos(angle(at))]]));
}

/** A block for each kind, in which a newcomer takes the seat of one that has left. @param {Kinds} kinds */
function blockLayout(kinds) {
  /** @type {Map<number, Point>} */
  const places = new Map();
  const width = Math.ceil(1.1 * Math.sqrt(kinds.reduce((sum, { most }) => sum + most, 0)));
  let top = 0;
  for (const { groups, most } of kinds) {
    const free = Array.from({ length: most }, (_, at) => most - 1 - at);
    const [seats, indent] = [/** @type {Map<number, number>} */ (new Map()), Math.max(0, width - most) / 2];
    for (const { ids } of groups.filter((group, at) => group.ids !== groups[at - 1]?.ids)) {
      const living = new Set(numbers(ids));
      seats.forEach((seat, id) => living.has(id) || (free.push(seat) && seats.delete(id)));
      for (const id of living) {
        const seat = seats.get(id) ?? free.pop() ?? 0;
        seats.set(id, seat);
        places.set(id, [indent + (seat % width), -top - Math.floor(seat / width)]);
      }
    }
    top += Math.ceil(most / width) + Math.max(1, width / 12);
  }
  return places;
}

function looseLayout() {
  const [ids, stride] = [idsEver(looseKinds), Math.ceil(run.frames.length / NETWORK_FRAMES)];
  const sampled = run.frames.filter((_, at) => (run.frames.length - 1 - at) % stride === 0);
  const edges = [...new Set(sampled.map(edgesOf))].flat();
  // Where each has one link at most, as in a matching, a ring shows more.
  const isSparse = ids.length <= MOST_IN_A_RING && sampled.every((frame) => edgesOf(frame).length < ids.length - 1);
  if (edges.length > 0 && !isSparse && ids.length <= MOST_IN_A_NETWORK) return networkLayout(ids, edges);
  return ids.length <= MOST_IN_A_RING && !space ? ringLayout(ids) : blockLayout(looseKinds);
}

const loosePlaces = looseLayout();
if (space) {
  // They go beside the space.
  const box = boxOf([Float64Array.from([...loosePlaces.values()].flat())]);
  const span = spanOf(space) || 1;
  const scale = Math.min(span / 10, span / (spanOf(box) || 1) / 2);
  for (const [id, [x, y]] of loosePlaces) {
    loosePlaces.set(id, [space.right + span / 8 + (x - box.left) * scale, space.top + (y - box.top) * scale]);
  }
}

const loosePoints = remembering((/** @type {number} */ ids) =>
  Float64Array.from([...numbers(ids)].flatMap((id) => loosePlaces.get(id) ?? [NaN, NaN])),
);

/** For each row x and y, which are NaN where `at` has no value. @param {Group} group */
export const pointsOf = (group) => (group.view.at === undefined ? loosePoints(group.ids) : vectors(group.view.at));

/** The box round everything. */
export const world = boxOf(new Set(allGroups.map(pointsOf)));

/** About how far apart the components of a kind are. */
export const spacingOf = remembering((/** @type {number} */ kind) => {
  const isTiled = tiledKinds.has(kind);
  const crowd = presentKinds.reduce((sum, it) => sum + (tiledKinds.has(it.kind) ? 0 : it.most), 0);
  const span = spanOf(world) || 1;
  const area = (world.right - world.left) * (world.top - world.bottom);
  const apart = Math.max(Math.sqrt(area / crowd), span / crowd);
  // In a space or a network they bunch together, so they are drawn smaller.
  const isUneven = space || allGroups.some(({ view }) => view.links !== undefined);
  return isTiled ? 1 : tiledKinds.size > 0 ? Math.min(apart, 1.7) : apart * (isUneven ? 0.62 : 1);
});
