// Where routers and links lie on the screen.

import { clamp } from './dom.js';
/** @import { Run } from './run.js' */
/** @import { Point } from './types.js' */

export const ROUTER_HEIGHT = 30;
const LAYOUT_GAP = 26;
const PARALLEL_GAP = 30;

export class Geometry {
  /** @param {Run} run @param {(point: Point) => Point} project @param {number} scale */
  constructor(run, project, scale) {
    this.run = run;
    this.project = project;
    // Small labels grow into the gap that the layout leaves around them.
    const widest = [...run.routers.values()].reduce((most, router) => Math.max(most, router.width), ROUTER_HEIGHT);
    const growth = clamp(0.9 * (widest + LAYOUT_GAP) / widest, 1, 1.4);
    /** The scale of labels and icons. */
    this.size = Math.min(scale * growth, clamp(scale, 0.8, 1.15));
  }

  /** @param {number} router */
  place(router) {
    return this.project(this.run.routers.get(router)?.at ?? [0, 0]);
  }

  /**
   * The line between the borders of two routers. It bends at a segment's hub, or away from parallel
   * links.
   * @param {number} from @param {number} to @param {number | null | undefined} link
   * @returns {Point[]}
   */
  course(from, to, link) {
    const [a, b] = [this.place(from), this.place(to)];
    const hub = this.run.links[link ?? -1]?.hub;
    const bends = hub ? [this.project(hub)] : this.#bow(from, to, link ?? -1);
    return [this.rim(from, bends[0] ?? b), ...bends, this.rim(to, bends.at(-1) ?? a)];
  }

  /** @param {number} from @param {number} to @param {number} link @returns {Point[]} */
  #bow(from, to, link) {
    const parallel = this.run.linksBetween(from, to).filter((id) => !this.run.links[id].hub);
    if (parallel.length < 2 || !parallel.includes(link)) return [];
    const aside = (parallel.indexOf(link) - (parallel.length - 1) / 2) * PARALLEL_GAP * this.size * (from < to ? 1 : -1);
    const line = [this.place(from), this.place(to)];
    return [0.15, 0.25, 0.37, 0.5, 0.63, 0.75, 0.85].map((part) => along(line, part, aside * 4 * part * (1 - part)).point);
  }

  /**
   * The point where a line to `towards` leaves the router's label.
   * @param {number} router @param {Point} towards @returns {Point}
   */
  rim(router, towards) {
    const [x, y] = this.place(router);
    const [right, down] = [towards[0] - x, towards[1] - y];
    const half = [this.run.routers.get(router)?.width ?? 0, ROUTER_HEIGHT].map((length) => length / 2 * this.size);
    const part = Math.min(0.9, 1 / Math.hypot(right / half[0], down / half[1]));
    return [x + right * part, y + down * part];
  }
}

/**
 * The point at fraction `part` of a line, shifted right by `aside`, and the line's heading there in
 * degrees.
 * @param {Point[]} line @param {number} part
 * @returns {{ point: Point, heading: number }}
 */
export function along(line, part, aside = 0) {
  const lengths = line.slice(1).map((point, at) => Math.hypot(point[0] - line[at][0], point[1] - line[at][1]) || 1e-6);
  let [left, at] = [clamp(part, 0, 1) * lengths.reduce((a, b) => a + b), 0];
  while (at < lengths.length - 1 && left > lengths[at]) left -= lengths[at++];
  const [x, y] = [0, 1].map((axis) => (line[at + 1][axis] - line[at][axis]) / lengths[at]);
  return { point: [line[at][0] + x * left - y * aside, line[at][1] + y * left + x * aside], heading: Math.atan2(y, x) * 180 / Math.PI };
}

/** @param {Point[]} line */
export function pathOf(line) {
  return `M${line.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join('L')}`;
}

/** @param {Point} point @param {number} size */
export function placed([x, y], size) {
  return `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${size.toFixed(3)})`;
}

/**
 * The part of a line between two fractions of its length, shifted right by `aside`.
 * @param {Point[]} line @param {number} aside
 */
export function beside(line, aside, from = 0, until = 1) {
  const pieces = line.length > 2 ? 16 : 1;
  return Array.from({ length: pieces + 1 }, (_, at) => along(line, from + (until - from) * at / pieces, aside).point);
}
