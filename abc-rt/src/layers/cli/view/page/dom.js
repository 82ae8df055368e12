// Small jobs on the document. A user's text enters it only as text nodes.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** What stands between backticks becomes code. @param {string} sentence */
export const withCode = (sentence) => sentence.split("`").map((part, at) => (at % 2 ? make("code", "", part) : part));

/** @param {Node | string} content @param {() => void} action */
export function button(content, action) {
  const element = make("button", "", content);
  element.addEventListener("click", action);
  return element;
}

/** Clears a canvas, and makes it sharp at its present size. @param {HTMLCanvasElement} canvas */
export function freshPen(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width + 1, height + 1);
  return pen;
}

/** The colours of the style sheet, for drawing. */
export function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const [paper, rule, ink, muted, accent, alarm] = ["paper", "rule", "ink", "muted", "accent", "alarm"].map((name) =>
    style.getPropertyValue(`--${name}`),
  );
  const font = getComputedStyle(document.body).fontFamily;
  return { paper, rule, ink, muted, accent, alarm, font, isDark: document.documentElement.classList.contains("dark") };
}
/** @typedef {ReturnType<typeof readTheme>} Theme */

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

/** @param {number} number */
export function readable(number) {
  const size = Math.abs(number);
  if (size >= 1e15 || (size > 0 && size < 1e-6)) return number.toExponential(2);
  return size < 1 ? DIGITS.format(number) : WHOLE.format(number);
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${readable(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text @param {number} most */
export const shortened = (text, most) => (text.length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

/** @param {number} number @param {number} low @param {number} high */
export const clamp = (number, low, high) => Math.max(low, Math.min(high, number));
