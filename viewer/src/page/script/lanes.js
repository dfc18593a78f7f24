// Label-switched paths on the map, and a packet's labels on each link.

import { svg } from './dom.js';
import { along, beside, pathOf, placed } from './geometry.js';
import { LOOKS, marker } from './plots/shapes.js';
/** @import { Labels, Lsp } from './labels.js' */
/** @import { Run } from './run.js' */
/** @import { Layer, Point, Trail } from './types.js' */

const LANE_WIDTH = 9;
const MAX_LANES = 60;

/**
 * Draws each path in its own lane to the right of its links, with its dash pattern, marker and
 * name.
 * @param {Run} run @param {Labels} labels @param {Lsp[]} paths @returns {Layer}
 */
export function laneLayer(run, labels, paths) {
  return (geometry, claim) => {
    const { size } = geometry;
    /** @type {Map<string, number>} */
    const used = new Map();
    const lanes = paths.filter((path) => path.hops.length && path.hops.every(({ from, to }) => from !== to && run.routers.has(from) && run.routers.has(to)))
      .slice(0, MAX_LANES).map((path) => ({
        path,
        look: labels.look(path),
        lines: path.hops.map(({ from, to, link }) => {
          const lane = (used.get(`${from} ${to}`) ?? 0) + 1;
          used.set(`${from} ${to}`, lane);
          return beside(geometry.course(from, to, link < 0 ? run.linksBetween(from, to).at(0) : link), lane * LANE_WIDTH * size);
        }),
      }));
    const under = lanes.map(({ path, look, lines }) => {
      const tip = along(lines[lines.length - 1], 1);
      return svg('g', { class: `lsp look-${look % LOOKS}`, 'data-lsp': path.name },
        svg('title', {}, path.name), svg('path', { class: 'line', d: pathOf(lines.flat()) }),
        lines.map((line) => marker(look, along(line, 0.25).point, 1.3 * size)),
        svg('path', { class: 'head', d: 'M2 0L-11 -6V6Z', transform: `${placed(tip.point, size)} rotate(${tip.heading})` }));
    });
    const over = lanes.map(({ path, look, lines }) => {
      const text = path.name.length > 16 ? `${[...path.name].slice(0, 15).join('')}…` : path.name;
      const width = text.length * 7 + 12;
      // Prefer a link that no other path uses, where the name cannot be mistaken for another
      // path's.
      const shared = (/** @type {number} */ at) => used.get(`${path.hops[at].from} ${path.hops[at].to}`) ?? 0;
      const order = [...lines.keys()].sort((a, b) => shared(a) - shared(b));
      const half = [width / 2 * size, 9 * size];
      const point = claim(order.flatMap((at) => [0.6, 0.45, 0.75].map((part) => along(lines[at], part, 8 * size).point)), half);
      return point && svg('g', { class: `lsp-name look-${look % LOOKS}`, transform: placed(point, size) },
        svg('rect', { x: -width / 2, y: -9, width, height: 18, rx: 9 }), svg('text', {}, text));
    });
    return { under, over };
  };
}

/**
 * Draws the packet on each link: its label stack, top label first, above its IP header.
 * @param {Trail} trail @returns {Layer}
 */
export function stackLayer({ hops }) {
  return (geometry, claim) => ({
    under: [],
    over: hops.slice(0, MAX_LANES).map(({ from, to, link, labels }) => {
      const cells = [...labels.toReversed().map(String), 'IP'];
      const [width, height] = [Math.max(...cells.map((cell) => cell.length)) * 7 + 16, 16];
      const places = /** @type {Point[]} */ ([0.45, 0.3, 0.6].map((part) => along(geometry.course(from, to, link), part).point));
      const point = claim(places, [width / 2 * geometry.size, cells.length * height / 2 * geometry.size]) ?? places[0];
      return svg('g', { class: 'stack', transform: placed(point, geometry.size) }, cells.map((cell, at) =>
        svg('g', { class: at < labels.length ? 'shim' : 'ip', transform: `translate(0 ${(at - labels.length / 2) * height})` },
          svg('rect', { x: -width / 2, y: -height / 2, width, height, rx: 2 }), svg('text', {}, cell))));
    }),
  });
}
