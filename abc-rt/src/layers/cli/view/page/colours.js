// Which colour each component has, and what the colours mean.

/** @import { Group } from "./types.js" */
import { presentKinds } from "./layout.js";
import { cells, remembering, run } from "./run.js";

/** After Okabe and Ito, whose colours the colour-blind can tell apart. Each is for light and for dark. */
const PALETTE = [
  ["#0072b2", "#3d9be0"],
  ["#e69f00", "#f0ad24"],
  ["#009e73", "#1db98b"],
  ["#cc79a7", "#dd8fbb"],
  ["#d55e00", "#ee6f2a"],
  ["#56b4e9", "#a5dcfb"],
  ["#d9ca1e", "#f0e442"],
  ["#30343b", "#f2f2f2"],
];
const NEUTRAL = ["#b9c0ca", "#566070"];
const SHADES = 32;
/** Up to this many distinct numbers are shaded by rank, so that one far value does not flatten the rest. */
const MOST_RANKED = 64;

/** From dark violet to yellow, growing lighter all the way. @param {number} shade @returns {string[]} */
function shadeOf(shade) {
  const share = shade / (SHADES - 1);
  return [0.36, 0.48].map((darkest) => `oklch(${darkest + (0.88 - darkest) * share} 0.14 ${300 - 200 * share})`);
}

/**
 * @typedef {object} Colouring
 * @property {string[][]} colours Each for light and for dark.
 * @property {(group: Group) => Uint16Array} of For each row, a position in `colours`.
 * @property {{ kind: number, value?: string, colour: number }[]} entries For the legend.
 * @property {{ kinds: number[], low: number, high: number, colours: string[][] } | undefined} scale
 * @property {(kind: number) => string | undefined} attributeOf The one that a kind's colours show, if it is just that.
 * @property {boolean} repeats There are more values than colours.
 */

/** @param {string} choice `view`, `kind`, or a dot and an attribute. @returns {(group: Group) => number | undefined} */
function columnFor(choice) {
  if (choice === "view") return (group) => group.view.colour;
  return (group) => group.attributes[run.kinds[group.kind].attributes.findIndex((name) => `.${name}` === choice)];
}

/** @param {number[]} columns */
function survey(columns) {
  const values = new Set(/** @type {string[]} */ ([]));
  let [low, high, isNumeric] = [Infinity, -Infinity, true];
  for (const column of columns) {
    for (const cell of cells(column)) {
      if (!cell || values.has(cell)) continue;
      if (values.size <= MOST_RANKED) values.add(cell);
      const number = Number(cell);
      if (Number.isFinite(number)) [low, high] = [Math.min(low, number), Math.max(high, number)];
      else isNumeric &&= /^(-?inf|NaN)$/.test(cell);
    }
  }
  const sorted = [...values].sort((a, b) => Number(a) - Number(b) || a.localeCompare(b, "en", { numeric: true }));
  return { values: sorted, low, high, isScale: isNumeric && low < high && values.size > PALETTE.length - 2 };
}

/** @param {string} text */
const hashOf = (text) => [...text].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 65521, 0);

/** @param {string} choice @returns {Colouring} */
export function colouringBy(choice) {
  const columnOf = columnFor(choice);
  const kinds = presentKinds.map(({ kind, groups }) => ({
    kind,
    columns: [...new Set(groups.flatMap((it) => columnOf(it) ?? []))],
  }));
  const surveyed = kinds.map(({ kind, columns }) => ({ kind, columns, ...survey(columns) }));
  const scaled = surveyed.filter(({ isScale }) => isScale);
  const range = survey(scaled.flatMap(({ columns }) => columns));
  const shades = Array.from({ length: SHADES }, (_, shade) => shadeOf(shade));
  const [neutral, firstShade] = [PALETTE.length, PALETTE.length + 1];

  // A value has the same colour in every kind. `ff` is grey, so that `tt` stands out.
  const given = new Map([
    ["ff", neutral],
    ["", neutral],
  ]);
  const assign = (/** @type {string} */ key) => {
    if (!given.has(key)) given.set(key, (given.size - 2) % PALETTE.length);
    return given.get(key) ?? neutral;
  };
  /** @type {Colouring["entries"]} */
  const entries = surveyed.flatMap(({ kind, values, isScale }) => {
    if (values.length === 0) return [{ kind, colour: choice.startsWith(".") ? neutral : assign(`\t${kind}`) }];
    return isScale ? [] : values.map((value) => ({ kind, value, colour: assign(value) }));
  });

  const ranks = new Map(range.values.map((value, rank) => [value, rank / (range.values.length - 1)]));
  const shade = (/** @type {string} */ cell) => {
    const share =
      range.values.length <= MOST_RANKED ? ranks.get(cell) : (Number(cell) - range.low) / (range.high - range.low);
    return cell && share !== undefined && Number.isFinite(Number(cell))
      ? firstShade + Math.round(share * (SHADES - 1))
      : neutral;
  };
  const named = (/** @type {string} */ cell) => given.get(cell) ?? hashOf(cell) % PALETTE.length;
  const [shaded, categorised] = [shade, named].map((colour) =>
    remembering((/** @type {number} */ column) => new Uint16Array(cells(column).map(colour))),
  );
  return {
    colours: [...PALETTE, NEUTRAL, ...shades],
    of(group) {
      const column = columnOf(group);
      if (column === undefined) return new Uint16Array(group.shown).fill(given.get(`\t${group.kind}`) ?? neutral);
      return (scaled.some(({ kind }) => kind === group.kind) ? shaded : categorised)(column);
    },
    attributeOf(kind) {
      const groups = presentKinds.find((it) => it.kind === kind)?.groups ?? [];
      const same = run.kinds[kind].attributes.filter((_, at) =>
        groups.every((it) => it.attributes[at] === columnOf(it)),
      );
      return choice.startsWith(".") ? choice.slice(1) : same.length === 1 ? same[0] : undefined;
    },
    entries,
    scale:
      scaled.length > 0
        ? { kinds: scaled.map(({ kind }) => kind), low: range.low, high: range.high, colours: shades }
        : undefined,
    repeats: given.size - 2 > PALETTE.length,
  };
}
