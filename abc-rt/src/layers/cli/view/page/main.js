// Ties the parts of the page together.

/** @import { Step } from "./types.js" */
import { buildCharts } from "./charts.js";
import { colouringBy } from "./colours.js";
import { byId, counted, make, readTheme, withCode } from "./dom.js";
import { inspect } from "./inspector.js";
import { buildLegend, colourMenu } from "./legend.js";
import { Player } from "./player.js";
import { idOf, labelOf, lastFrame, membersOf, run } from "./run.js";
import { Source } from "./source.js";
import { Stage } from "./stage.js";
import { showSteps } from "./steps.js";

function introduce() {
  const { files, frames, seed, pace, thinned, ending } = run;
  document.title = byId("title", HTMLElement).textContent = files[0].name;
  const origin = seed === null ? "found by a search" : `seed ${seed}`;
  const sampling = `${thinned ? "thinned to " : ""}a frame ${pace}`;
  const facts = [...run.set, origin, counted(frames[lastFrame].steps, "step"), sampling];
  byId("facts", HTMLElement).textContent = facts.join(" · ");
  const verdict = byId("verdict", HTMLElement);
  verdict.hidden = !ending.refutes && ending.error === null;
  if (!verdict.hidden)
    verdict.append(...withCode(ending.summary), ...(ending.error === null ? [] : [make("pre", "", ending.error)]));
}

class Viewer {
  /** @type {number | undefined} */
  selected;
  /** @type {Step | undefined} */
  step;
  isPaintDue = false;
  source = new Source();
  menu = colourMenu();
  colouring = colouringBy(this.menu.value);
  theme = readTheme();
  showCounts = buildLegend(this.colouring, this.theme);
  player = new Player(
    () => this.enterFrame(),
    () => this.repaint(),
  );
  stage = new Stage(
    () => this.repaint(),
    (id) => this.select(id),
  );
  charts = buildCharts((frame) => this.player.seek(frame));

  get frame() {
    return run.frames[this.player.frame];
  }

  repaint() {
    if (this.isPaintDue) return;
    this.isPaintDue = true;
    requestAnimationFrame(() => {
      this.player.tick();
      const {
        player: { frame, phase },
        colouring,
        theme,
        selected,
        step,
      } = this;
      this.stage.draw({ frame, phase, colouring, theme, selected, step });
      this.isPaintDue = false;
      if (this.player.isPlaying) this.repaint();
    });
  }

  enterFrame() {
    const { events } = this.frame;
    this.step =
      events.find(({ parties }) => parties.some((id) => id === this.selected)) ??
      events.find((it) => it.receivers > 0) ??
      events[0];
    this.refresh();
    const failing = this.player.frame === lastFrame ? run.ending.place : null;
    const place = failing ?? (this.step && run.actions[this.step.output]);
    // At speed the source would jump about.
    if (place && (!this.player.isPlaying || this.player.rate < 4 || failing)) this.source.reveal(place);
  }

  refresh() {
    const {
      player: { frame },
      step,
    } = this;
    this.showCounts(this.frame);
    showSteps(frame, step, (other) => this.focusOn(other));
    this.source.light({
      busy: this.frame.counts.map(([action]) => run.actions[action]),
      waiting: inspect(frame, this.selected, (place) => this.source.reveal(place)),
      receiving: step?.inputs.map((action) => run.actions[action]) ?? [],
      sending: step ? [run.actions[step.output]] : [],
      failing: frame === lastFrame && run.ending.place ? [run.ending.place] : [],
    });
    this.charts.forEach((chart) => chart.draw(frame, this.theme));
    this.repaint();
  }

  /** @param {Step} step */
  focusOn(step) {
    this.player.pause();
    this.step = step;
    this.refresh();
    this.source.reveal(run.actions[step.output]);
  }

  /** @param {number | undefined} id */
  select(id) {
    this.selected = id;
    this.refresh();
  }

  /** @param {1 | -1} change */
  selectNext(change) {
    const ids = membersOf(this.frame).map(idOf);
    const at = ids.findIndex((id) => id === this.selected);
    this.select(ids.at(at < 0 ? Math.min(0, change) : (at + change) % ids.length));
  }

  /** @param {string} typed */
  find(typed) {
    const [wanted, members] = [typed.trim().toLowerCase(), membersOf(this.frame)];
    const labels = members.map((member) => labelOf(member).toLowerCase());
    const at = labels.includes(wanted) ? labels.indexOf(wanted) : labels.findIndex((label) => label.includes(wanted));
    this.select(wanted && at >= 0 ? idOf(members[at]) : undefined);
  }

  recolour() {
    this.showCounts = buildLegend(this.colouring, this.theme);
    this.refresh();
  }

  /** @param {boolean} isDark */
  setTheme(isDark) {
    document.documentElement.classList.toggle("dark", isDark);
    this.theme = readTheme();
    this.recolour();
  }
}

/** @param {Viewer} viewer */
function listenToKeys(viewer) {
  const {
    player,
    stage: { camera },
  } = viewer;
  /** @type {Record<string, (() => void) | undefined>} */
  const actions = {
    " ": () => player.toggle(),
    ArrowLeft: () => player.seek(player.frame - 1),
    ArrowRight: () => player.seek(player.next()),
    Home: () => player.seek(0),
    End: () => player.seek(lastFrame),
    "<": () => player.changeSpeed(-1),
    ">": () => player.changeSpeed(1),
    "[": () => viewer.selectNext(-1),
    "]": () => viewer.selectNext(1),
    Escape: () => viewer.select(undefined),
    "+": () => camera.magnify(1.5),
    "-": () => camera.magnify(1 / 1.5),
    0: () => camera.fit(),
  };
  addEventListener("keydown", (event) => {
    // A control keeps the keys that are its own.
    const owners =
      event.key === " " ? "button, select, #find" : /^(Arrow|Home|End)/.test(event.key) ? "select, #find" : "#find";
    const isOwned = event.target instanceof Element && event.target.matches(owners);
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !/^[[\]<>]$/.test(event.key);
    const action = actions[event.key];
    if (!action || isOwned || isShortcut || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

/** @param {Viewer} viewer */
function listenToControls(viewer) {
  const [{ camera, canvas }, finder] = [viewer.stage, byId("find", HTMLInputElement)];
  const onClick = (/** @type {string} */ id, /** @type {() => void} */ action) =>
    byId(id, HTMLElement).addEventListener("click", action);
  onClick("zoom-in", () => camera.magnify(1.5));
  onClick("zoom-out", () => camera.magnify(1 / 1.5));
  onClick("zoom-fit", () => camera.fit());
  onClick("theme", () => viewer.setTheme(!viewer.theme.isDark));
  finder.addEventListener("input", () => viewer.find(finder.value));
  viewer.menu.addEventListener("change", () => {
    viewer.colouring = colouringBy(viewer.menu.value);
    viewer.recolour();
  });
  new ResizeObserver(() => {
    viewer.charts.forEach((chart) => chart.draw(viewer.player.frame, viewer.theme));
    viewer.repaint();
  }).observe(canvas);
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  darkness.addEventListener("change", () => viewer.setTheme(darkness.matches));
  viewer.setTheme(darkness.matches);
}

introduce();
const theViewer = new Viewer();
listenToKeys(theViewer);
listenToControls(theViewer);
theViewer.player.show(0);
