// The program's text, with the lines lit that are at work.

/** @import { Place } from "./types.js" */
import { byId, make } from "./dom.js";
import { run } from "./run.js";

const KEYWORDS =
  "after|always|as|component|const|do|else|eventually|exit|extern|finally|fn|for|if|in|let|measure|new|param|possibly|process|property|rate|spawn|system|use|where|with";
const TOKEN = new RegExp(String.raw`(//.*)|("(?:[^"\\]|\\.)*")|\b(?:${KEYWORDS})\b`, "g");

/** @param {string} text @param {number} at */
function sourceLine(text, at) {
  const line = make("div", "line");
  let done = 0;
  for (const { 0: token, 1: comment, 2: string, index } of text.matchAll(TOKEN)) {
    line.append(text.slice(done, index), make("span", comment ? "comment" : string ? "string" : "keyword", token));
    done = index + token.length;
  }
  line.append(text.slice(done));
  line.dataset.line = String(at + 1);
  return line;
}

/** @param {Place} place */
export const placeInWords = ({ file, line }) => `line ${line}${file > 0 ? ` of ${run.files[file].name}` : ""}`;

export class Source {
  panel = byId("source", HTMLElement);
  lines = run.files.map((file) => file.lines.map(sourceLine));
  /** @type {HTMLElement[]} */
  lit = [];

  constructor() {
    run.files.forEach(({ name }, file) => {
      if (run.files.length > 1) this.panel.append(make("h3", "", name));
      this.lines[file].forEach((line) => this.panel.append(line));
    });
  }

  /** @param {Place} place */
  linesAt({ file, line, height }) {
    return this.lines[file].slice(line - 1, line - 1 + Math.max(1, height));
  }

  /** @param {Record<string, Place[]>} roles The places for each class of the style sheet. */
  light(roles) {
    this.lit.splice(0).forEach((line) => (line.className = "line"));
    for (const [role, places] of Object.entries(roles)) {
      for (const line of places.flatMap((place) => this.linesAt(place))) {
        line.classList.add(role);
        this.lit.push(line);
      }
    }
  }

  /** Scrolls this panel alone, and only if it must. @param {Place} place */
  reveal(place) {
    const [[line], { scrollTop, clientHeight }] = [this.linesAt(place), this.panel];
    if (line && (line.offsetTop < scrollTop || line.offsetTop + line.offsetHeight > scrollTop + clientHeight)) {
      this.panel.scrollTop = line.offsetTop - clientHeight / 3;
    }
  }
}
