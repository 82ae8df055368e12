// What the shapes and colours stand for, and how many components have each.

/** @import { Colouring } from "./colours.js" */
/** @import { Theme } from "./dom.js" */
/** @import { Frame } from "./types.js" */
import { byId, freshPen, make, readable, shortened } from "./dom.js";
import { pointsOf, presentKinds } from "./layout.js";
import { allGroups, run } from "./run.js";
import { DART, fillShape, outlineOf } from "./shapes.js";

const MOST_ENTRIES = 16;

/** Fills the menu of what to colour by. */
export function colourMenu() {
  const menu = byId("colour-by", HTMLSelectElement);
  if (allGroups.some(({ view }) => view.colour !== undefined)) menu.add(new Option("the view", "view"));
  menu.add(new Option("kind", "kind"));
  const attributes = new Set(presentKinds.flatMap(({ kind }) => run.kinds[kind].attributes));
  attributes.forEach((name) => menu.add(new Option(name, `.${name}`)));
  return menu;
}

/**
 * @param {Colouring} colouring
 * @param {Theme} theme
 * @returns {(frame: Frame) => void} Shows the counts of a frame.
 */
export function buildLegend(colouring, theme) {
  const { entries, scale, repeats, colours } = colouring;
  /** What a value is of, unless it is a name and speaks for itself. @param {number} kind @param {string} value */
  const subjectOf = (kind, value) => {
    const attribute = /^(tt$|ff$|[^\p{L}])/u.test(value) && colouring.attributeOf(kind);
    return `${presentKinds.length > 1 ? `${run.kinds[kind].name}: ` : ""}${attribute ? `${attribute} = ` : ""}`;
  };
  const rows = entries.slice(0, MOST_ENTRIES).map(({ kind, value, colour }) => {
    const [swatch, count] = [make("canvas", ""), make("span", "muted")];
    const pen = freshPen(swatch, 14, 14);
    const isHeaded = allGroups.some((group) => group.kind === kind && group.view.heading !== undefined);
    pen.fillStyle = colours[colour][Number(theme.isDark)];
    fillShape(pen, isHeaded ? DART : outlineOf(kind), 6.5, 7, 5);
    const text = value === undefined ? run.kinds[kind].name : `${subjectOf(kind, value)}${shortened(value, 24)}`;
    return { kind, colour, isWhole: value === undefined, count, item: make("li", "", swatch, text, count) };
  });
  const note = make("li", "muted");
  const legend = byId("legend", HTMLUListElement);
  legend.replaceChildren(...rows.map(({ item }) => item));
  if (scale) {
    const ramp = make("span", "ramp");
    const stops = scale.colours.map((shade) => shade[Number(theme.isDark)]);
    ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
    const subjects = scale.kinds.map((kind) => subjectOf(kind, "0")).join("");
    legend.append(make("li", "", `${subjects}${readable(scale.low)}`, ramp, readable(scale.high)));
  }
  legend.append(note);

  return (frame) => {
    for (const { kind, colour, isWhole, count } of rows) {
      const group = frame.groups.find((it) => it.kind === kind);
      const same = !group ? 0 : isWhole ? group.population : colouring.of(group).filter((it) => it === colour).length;
      const factor = group && !isWhole && group.shown > 0 ? group.population / group.shown : 1;
      count.textContent = repeats && !isWhole ? "" : `(${factor > 1 ? "about " : ""}${readable(Math.round(same * factor))})`;
    }
    const unplaced = frame.groups.reduce((sum, group) => sum + pointsOf(group).filter(Number.isNaN).length / 2, 0);
    const sampled = frame.groups.filter(({ shown, population }) => shown < population);
    note.textContent = [
      ...(entries.length > MOST_ENTRIES ? ["and more"] : []),
      ...(repeats ? ["colours repeat"] : []),
      ...sampled.map(
        (it) => `a sample of ${readable(it.shown)} of the ${readable(it.population)} ${run.kinds[it.kind].name}`,
      ),
      ...(unplaced > 0 ? [`${readable(unplaced)} with no place`] : []),
    ].join("; ");
  };
}
