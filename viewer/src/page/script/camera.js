// Pan and zoom. Maps that share a camera show the same part of the network.

import { clamp } from './dom.js';
/** @import { Run } from './run.js' */
/** @import { Point } from './types.js' */

/** The margin around the network, in pixels. */
const MAP_MARGIN = 22;

export class Camera {
  /** At zoom 1 the whole network is visible. */
  zoom = 1;
  /** @type {Point} */
  centre = [0, 0];

  /** @param {Run} run @param {() => void} onMove */
  constructor(run, onMove) {
    this.onMove = onMove;
    const corners = [...run.routers.values()].flatMap(({ at: [x, y], width }) => [[x - width / 2, y - 25], [x + width / 2, y + 25]]);
    for (const { hub } of run.links) if (hub) corners.push(hub);
    if (!corners.length) corners.push([0, 0]);
    this.bounds = [0, 1].map((axis) => ({
      low: corners.reduce((least, corner) => Math.min(least, corner[axis]), Infinity),
      high: corners.reduce((most, corner) => Math.max(most, corner[axis]), -Infinity),
    }));
    this.#home();
  }

  #home() {
    const [x, y] = this.bounds.map(({ low, high }) => (low + high) / 2);
    [this.zoom, this.centre] = [1, [x, y]];
  }

  fit() {
    this.#home();
    this.onMove();
  }

  /**
   * The number of screen pixels for each layout pixel.
   * @param {Element} frame
   */
  scale(frame) {
    const room = [frame.clientWidth, frame.clientHeight].map((length) => Math.max(40, length - 2 * MAP_MARGIN));
    return this.zoom * Math.min(1.7, ...this.bounds.map(({ low, high }, axis) => room[axis] / (high - low + 1)));
  }

  /** @param {Element} frame @returns {(point: Point) => Point} */
  projection(frame) {
    const [scale, [x, y], width, height] = [this.scale(frame), this.centre, frame.clientWidth, frame.clientHeight];
    return (point) => [(point[0] - x) * scale + width / 2, (point[1] - y) * scale + height / 2];
  }

  /** @param {Element} frame @param {number} right @param {number} down In pixels of the screen. */
  pan(frame, right, down) {
    const scale = this.scale(frame);
    const [x, y] = [right, down].map((by, axis) => clamp(this.centre[axis] + by / scale, this.bounds[axis].low, this.bounds[axis].high));
    this.centre = [x, y];
    this.onMove();
  }

  /** @param {Element} frame @param {number} factor @param {Point} about From the frame's middle; it stays put. */
  magnify(frame, factor, about = [0, 0]) {
    const zoom = clamp(this.zoom * factor, 0.5, Math.max(4, 6 * this.zoom / this.scale(frame)));
    const grown = zoom / this.zoom - 1;
    this.zoom = zoom;
    this.pan(frame, about[0] * grown, about[1] * grown);
  }

  /** Lets the wheel and dragging move the camera. @param {HTMLElement} frame */
  attach(frame) {
    frame.addEventListener('wheel', (event) => {
      event.preventDefault();
      const box = frame.getBoundingClientRect();
      const factor = Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400);
      this.magnify(frame, factor, [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2]);
    }, { passive: false });
    /** @type {Point | undefined} */
    let held;
    frame.addEventListener('pointerdown', (event) => { held = [event.clientX, event.clientY]; });
    frame.addEventListener('pointermove', (event) => {
      if (!event.buttons) held = undefined;
      if (!held) return;
      const [right, down] = [held[0] - event.clientX, held[1] - event.clientY];
      // A very short drag still counts as a click.
      if (!frame.hasPointerCapture(event.pointerId) && Math.hypot(right, down) < 5) return;
      frame.setPointerCapture(event.pointerId);
      held = [event.clientX, event.clientY];
      this.pan(frame, right, down);
    });
  }
}
