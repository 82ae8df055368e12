// Draws a frame: the space, the links, the components and the messages.

/** @import { Colouring } from "./colours.js" */
/** @import { Theme } from "./dom.js" */
/** @import { Group, Member, Point, Step } from "./types.js" */
import { Camera } from "./camera.js";
import { byId, clamp, freshPen, readable, shortened } from "./dom.js";
import { pointsOf, presentKinds, space, spacingOf, spanOf, tiledKinds, world } from "./layout.js";
import { edgesOf } from "./network.js";
import { holdsTuples, idOf, labelOf, lastFrame, memberOf, membersOf, numbers, run, vectors } from "./run.js";
import { DART, drawArrow, fillShape, outlineOf, strokeRing } from "./shapes.js";

const MOST_LABELLED = 40;
const MOST_EDGES = 20_000;
/** Of the messages that are not in focus. */
const MOST_ARROWS = 400;
const IS_LABELLED = presentKinds.reduce((sum, { most }) => sum + most, 0) <= MOST_LABELLED;

/**
 * @typedef {object} Scene
 * @property {number} frame
 * @property {number} phase How far the way from the frame before has been gone, up to 1.
 * @property {Colouring} colouring
 * @property {Theme} theme
 * @property {number | undefined} selected
 * @property {Step | undefined} step The one in focus.
 */

export class Stage {
  canvas = byId("stage", HTMLCanvasElement);
  projection = { scale: 1, left: 0, top: 0 };
  /** Where the components were last drawn. @type {Map<Group, Float64Array>} */
  drawn = new Map();
  /** @type {{ x: number, y: number, width: number }[]} */
  labels = [];

  /** @param {() => void} onChange @param {(id: number | undefined) => void} onSelect */
  constructor(onChange, onSelect) {
    this.camera = new Camera(this.canvas, onChange, (point) => onSelect(this.componentAt(point)));
  }

  /** @param {Scene} scene */
  draw(scene) {
    const [pen, frame] = [freshPen(this.canvas), run.frames[scene.frame]];
    this.projection = this.camera.projection(IS_LABELLED ? Math.min(space ? 56 : 70, this.canvas.clientWidth / 7) : 28);
    const depth = (/** @type {Group} */ group) => (tiledKinds.has(group.kind) ? -1 : group.kind);
    const groups = frame.groups.toSorted((a, b) => depth(a) - depth(b));
    this.drawn = new Map(
      groups.map((group) => [group, this.project(group, run.frames[scene.frame - 1]?.groups, scene.phase)]),
    );
    this.labels = [];
    pen.font = `12px ${scene.theme.font}`;
    pen.lineJoin = "round";
    this.drawSpace(pen, scene.theme);
    this.drawEdges(pen, scene);
    groups.forEach((group) => this.drawGroup(pen, group, scene));
    this.drawSteps(pen, scene);
    if (scene.frame === lastFrame) run.ending.culprits.forEach((id) => this.mark(pen, id, scene, scene.theme.alarm));
    if (scene.selected !== undefined) this.mark(pen, scene.selected, scene, scene.theme.accent);
    if (IS_LABELLED) membersOf(frame).forEach((member) => this.drawLabel(pen, member, scene.theme));
  }

  /** Those that move glide from where they were, unless they jump, as over the edge of a torus.
   * @param {Group} group @param {Group[] | undefined} earlier @param {number} phase */
  project(group, earlier, phase) {
    const [{ scale, left, top }, points] = [this.projection, pointsOf(group).slice()];
    const before = phase < 1 && !tiledKinds.has(group.kind) && earlier?.find(({ kind }) => kind === group.kind);
    if (before && before.view.at !== group.view.at) {
      const [ids, oldIds, oldPoints, jump] = [
        numbers(group.ids),
        numbers(before.ids),
        pointsOf(before),
        spanOf(world) / 4,
      ];
      for (let row = 0, old = 0; row < ids.length; row++) {
        while (oldIds[old] < ids[row]) old++;
        const dx = oldPoints[2 * old] - points[2 * row];
        const dy = oldPoints[2 * old + 1] - points[2 * row + 1];
        if (oldIds[old] === ids[row] && Math.abs(dx) + Math.abs(dy) < jump) {
          points[2 * row] += dx * (1 - phase);
          points[2 * row + 1] += dy * (1 - phase);
        }
      }
    }
    for (let at = 0; at < points.length; at += 2) {
      points[at] = left + scale * points[at];
      points[at + 1] = top - scale * points[at + 1];
    }
    return points;
  }

  /** @param {number} kind */
  radiusOf(kind) {
    const apart = spacingOf(kind) * this.projection.scale;
    // Gaps of a pixel or none would make a pattern of their own.
    return tiledKinds.has(kind) || (apart > 2 && apart < 3.2) ? apart / 2 : clamp(0.3 * apart, 1, space ? 9 : 17);
  }

  /** @param {Member} member @returns {Point} */
  pointOf({ group, row }) {
    const [drawn, { scale, left, top }] = [this.drawn.get(group), this.projection];
    if (drawn) return [drawn[2 * row], drawn[2 * row + 1]];
    return [left + scale * pointsOf(group)[2 * row], top - scale * pointsOf(group)[2 * row + 1]];
  }

  /** @param {CanvasRenderingContext2D} pen @param {Theme} theme */
  drawSpace(pen, theme) {
    if (!space || tiledKinds.size > 0) return;
    const [{ scale, left, top }, pad] = [this.projection, IS_LABELLED ? 36 : 8];
    const [x, y] = [left + scale * space.left - pad, top - scale * space.top - pad];
    const [width, height] = [
      scale * (space.right - space.left) + 2 * pad,
      scale * (space.top - space.bottom) + 2 * pad,
    ];
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth, pen.textAlign, pen.textBaseline] = [
      theme.rule,
      theme.muted,
      1,
      "right",
      "bottom",
    ];
    pen.strokeRect(x, y, width, height);
    const brief = (/** @type {number} */ number) =>
      readable(Number(number.toFixed(clamp(2 - Math.floor(Math.log10(spanOf(world) || 1)), 0, 20))) + 0);
    const up = space.top > space.bottom ? `, y ${brief(space.bottom)} to ${brief(space.top)}` : "";
    pen.fillText(`x ${brief(space.left)} to ${brief(space.right)}${up}`, x + width, y - 2);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Scene} scene */
  drawEdges(pen, { frame, theme, selected }) {
    const edges = edgesOf(run.frames[frame]);
    const stride = Math.ceil(edges.length / MOST_EDGES);
    const faint = clamp(9 / Math.sqrt(edges.length), 0.25, 0.6);
    edges.forEach((edge, at) => {
      const isOwn = edge[0] === selected || edge[1] === selected;
      const [from, to] = isOwn || at % stride === 0 ? edge.map((id) => memberOf(run.frames[frame], id)) : [];
      if (!from || !to) return;
      [pen.strokeStyle, pen.globalAlpha, pen.lineWidth] = isOwn
        ? [theme.accent, 1, 2]
        : [theme.muted, faint, IS_LABELLED ? 2 : 1 / devicePixelRatio];
      pen.beginPath();
      pen.moveTo(...this.pointOf(from));
      pen.lineTo(...this.pointOf(to));
      pen.stroke();
    });
    pen.globalAlpha = 1;
  }

  /** @param {CanvasRenderingContext2D} pen @param {Group} group @param {Scene} scene */
  drawGroup(pen, group, { colouring, theme }) {
    const [points, radius, isTiled] = [
      this.drawn.get(group) ?? [],
      this.radiusOf(group.kind),
      tiledKinds.has(group.kind),
    ];
    const [outline, { heading }] = [outlineOf(group.kind), group.view];
    const [headings, areVectors] = heading === undefined ? [[], false] : [vectors(heading), holdsTuples(heading)];
    const [right, bottom] = [this.canvas.clientWidth + radius, this.canvas.clientHeight + radius];
    const snap = (/** @type {number} */ pixel) => Math.round(pixel * devicePixelRatio) / devicePixelRatio;
    // To change the colour is slow, so the rows go by colour.
    const byColour = colouring.colours.map(() => /** @type {number[]} */ ([]));
    colouring.of(group).forEach((colour, row) => byColour[colour].push(row));
    pen.globalAlpha = isTiled && presentKinds.length > tiledKinds.size ? 0.3 : 1;
    byColour.forEach((rows, colour) => {
      pen.fillStyle = colouring.colours[colour][Number(theme.isDark)];
      for (const row of rows) {
        const [x, y] = [points[2 * row], points[2 * row + 1]];
        if (!(x > -radius && x < right && y > -radius && y < bottom)) continue;
        const angle = !areVectors
          ? headings[2 * row]
          : headings[2 * row] || headings[2 * row + 1]
            ? Math.atan2(headings[2 * row + 1], headings[2 * row])
            : NaN;
        if (isTiled || radius < 1.6) {
          const [left, top] = [snap(x - radius), snap(y - radius)];
          pen.fillRect(left, top, snap(x + radius) - left, snap(y + radius) - top);
        } else if (Number.isFinite(angle)) fillShape(pen, DART, x, y, radius, -angle);
        else fillShape(pen, outline, x, y, radius);
      }
    });
    pen.globalAlpha = 1;
  }

  /** @param {CanvasRenderingContext2D} pen @param {Scene} scene */
  drawSteps(pen, { frame, phase, theme, step: focus }) {
    // One that has just left is in the frame before.
    const find = (/** @type {number} */ id) => memberOf(run.frames[frame], id) ?? memberOf(run.frames[frame - 1], id);
    const { events } = run.frames[frame];
    pen.strokeStyle = pen.fillStyle = theme.ink;
    for (const step of events) {
      const [isFocus, sender] = [step === focus, find(step.parties[0])];
      if (!sender || (!isFocus && step.receivers === 0)) continue;
      const [from, radius] = [this.pointOf(sender), this.radiusOf(sender.group.kind)];
      const isCrowded = step.receivers > 30;
      [pen.globalAlpha, pen.lineWidth] = isFocus ? [isCrowded ? 0.4 : 0.9, isCrowded ? 1 : 1.6] : [0.24, 1];
      const style = { gap: radius * 1.3 + 2, head: clamp(radius / 2, 3, 6), share: Math.min(1, 0.05 + 2 * phase) };
      for (const receiver of step.parties.slice(1, isFocus ? undefined : 1 + MOST_ARROWS / events.length).map(find)) {
        if (receiver) drawArrow(pen, from, this.pointOf(receiver), style);
      }
      if (!isFocus) continue;
      pen.globalAlpha = 0.9;
      pen.setLineDash(step.silent ? [2, 4] : []);
      strokeRing(pen, from, Math.max(7, radius * 1.3 + 2));
      pen.setLineDash([]);
    }
    pen.globalAlpha = 1;
  }

  /** Unless it would cover another. @param {CanvasRenderingContext2D} pen @param {Member} member @param {Theme} theme */
  drawLabel(pen, member, theme) {
    const [[x, y], text] = [this.pointOf(member), shortened(labelOf(member), 24)];
    // Away from the middle, where the messages go.
    const side = !space && y < this.canvas.clientHeight / 2 + this.camera.shift[1] - 20 ? -1 : 1;
    const baseline = y + side * (1.3 * this.radiusOf(member.group.kind) + 15);
    const { width } = pen.measureText(text);
    if (this.labels.some((it) => Math.abs(it.y - baseline) < 14 && Math.abs(it.x - x) < (it.width + width) / 2 + 2))
      return;
    this.labels.push({ x, y: baseline, width });
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth, pen.textAlign, pen.textBaseline] = [
      theme.paper,
      theme.ink,
      4,
      "center",
      "middle",
    ];
    pen.strokeText(text, x, baseline);
    pen.fillText(text, x, baseline);
  }

  /** @param {CanvasRenderingContext2D} pen @param {number} id @param {Scene} scene @param {string} colour */
  mark(pen, id, { frame, theme }, colour) {
    const member = memberOf(run.frames[frame], id);
    if (!member) return;
    for (const [style, width] of /** @type {const} */ ([
      [theme.paper, 5],
      [colour, 2.5],
    ])) {
      [pen.strokeStyle, pen.lineWidth] = [style, width];
      strokeRing(pen, this.pointOf(member), 1.3 * this.radiusOf(member.group.kind) + 6);
    }
    this.drawLabel(pen, member, theme);
  }

  /** The nearest within reach. One that stands on a tile goes before the tile. @param {Point} point */
  componentAt([x, y]) {
    /** @type {{ member?: Member, distance: number }} */
    let best = { distance: Infinity };
    for (const [group, points] of this.drawn) {
      const radius = this.radiusOf(group.kind);
      for (let row = 0; row < group.shown; row++) {
        const gap = Math.hypot(points[2 * row] - x, points[2 * row + 1] - y);
        const distance = gap + (tiledKinds.has(group.kind) ? radius : 0);
        if (gap < 1.5 * radius + 10 && distance < best.distance) best = { member: { group, row }, distance };
      }
    }
    return best.member && idOf(best.member);
  }
}
