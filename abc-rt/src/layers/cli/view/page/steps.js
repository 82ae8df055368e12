// The steps that led to a frame, in words.

/** @import { Step } from "./types.js" */
import { button, byId, counted, make, readable, withCode } from "./dom.js";
import { lastFrame, run } from "./run.js";
import { placeInWords } from "./source.js";

/** @param {Step} step */
function audienceOf({ labels, receivers, silent }) {
  if (silent) return "";
  if (receivers === 0) return " to nobody";
  const others = receivers - (labels.length - 1);
  return ` to ${labels.slice(1).join(", ")}${others > 0 ? ` and ${readable(others)} more` : ""}`;
}

/**
 * @param {number} frame
 * @param {Step | undefined} focus
 * @param {(step: Step) => void} onFocus
 */
export function showSteps(frame, focus, onFocus) {
  const [{ events, steps }, list] = [run.frames[frame], byId("steps", HTMLOListElement)];
  const hadFocus = list.contains(document.activeElement);
  const items = events.map((step) => {
    const when = `step ${readable(step.step)}${run.timed ? `, time ${readable(step.time)}` : ""}`;
    const where = make("span", "muted", ` · ${when}, ${placeInWords(run.actions[step.output])}`);
    const sender = button(step.labels[0], () => onFocus(step));
    const item = make(
      "li",
      "",
      sender,
      step.silent ? ": " : " sends ",
      make("code", "", step.text),
      audienceOf(step),
      where,
    );
    item.addEventListener("click", (event) => event.target === sender || onFocus(step));
    if (step === focus) item.ariaCurrent = "true";
    return item;
  });
  const remarks = [
    ...(frame === 0 ? ["The system as it starts."] : []),
    ...(frame === lastFrame ? [run.ending.summary] : []),
  ];
  list.replaceChildren(...items, ...remarks.map((remark) => make("li", "muted", ...withCode(remark))));
  if (hadFocus) list.querySelector("[aria-current]")?.querySelector("button")?.focus();

  const taken = steps - (run.frames[frame - 1]?.steps ?? 0);
  const share = events.length < taken ? `${readable(events.length)} of ` : "";
  byId("steps-note", HTMLElement).textContent =
    taken <= 1 ? "" : `${share}${counted(taken, "step")} since the last frame`;
  byId("caption", HTMLElement).textContent = focus ? `${focus.labels[0]}: ${focus.text}` : "";
}
