// The selected component: its attributes, and what each of its threads waits for.

/** @import { Member, Place } from "./types.js" */
import { button, byId, counted, make } from "./dom.js";
import { cells, labelOf, memberOf, run } from "./run.js";
import { placeInWords } from "./source.js";

/** @param {Member} member @param {Member | undefined} before */
function attributeList({ group, row }, before) {
  const list = make("dl", "");
  run.kinds[group.kind].attributes.forEach((name, at) => {
    const value = cells(group.attributes[at])[row];
    const isChanged = before && cells(before.group.attributes[at])[before.row] !== value;
    list.append(make("dt", "", name), make("dd", isChanged ? "changed" : value ? "" : "muted", value || "absent"));
  });
  return list;
}

/**
 * @param {number} frame
 * @param {number | undefined} id
 * @param {(place: Place) => void} onReveal
 * @returns {Place[]} Where its threads wait.
 */
export function inspect(frame, id, onReveal) {
  const panel = byId("inspector", HTMLElement);
  const member = id === undefined ? undefined : memberOf(run.frames[frame], id);
  if (id === undefined || !member) {
    const absence = make("p", "muted", "The selected component is not in the system at this moment.");
    panel.replaceChildren(...(id === undefined ? [] : [absence]));
    return [];
  }
  const { group, row } = member;
  const [threads, deadlines] = [group.threads, group.deadlines].map((column) => cells(column)[row].split(";"));
  /** @type {Place[]} */
  const places = [];
  const items = threads.filter(Boolean).map((thread, at) => {
    if (thread.startsWith("+")) return make("li", "muted", `and ${counted(Number(thread), "other thread")}`);
    const choices = thread.split(",").map((number, choice) => {
      const { text, place } = run.waits[Number(number)];
      places.push(place);
      const words = make(
        "code",
        "",
        `${choice > 0 ? "or" : "waits"} ${text} `,
        make("span", "muted", placeInWords(place)),
      );
      return button(words, () => onReveal(place));
    });
    const deadline = deadlines[at] ? [make("p", "muted", `A clock falls due at time ${deadlines[at]}.`)] : [];
    return make("li", "", ...choices, ...deadline);
  });
  const isCutShort = run.ending.error !== null && frame === run.frames.length - 1;
  const idle = isCutShort ? "None of its threads was waiting when the error came." : "All its threads have finished.";
  const waiting = items.length > 0 ? make("ul", "", ...items) : make("p", "muted", idle);
  waiting.ariaLabel = items.length > 0 ? "Threads" : null;
  const attributes = attributeList(member, memberOf(run.frames[frame - 1], id));
  const hasFloats = run.rounded && group.attributes.some((column) => /^[(-]*\d+\.\d{5}/.test(cells(column)[row]));
  const rounding = hasFloats ? [make("p", "muted", "Floats are rounded to about seven digits.")] : [];
  panel.replaceChildren(make("h3", "", labelOf(member)), attributes, ...rounding, waiting);
  return places;
}
