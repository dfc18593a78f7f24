// The lines and bars of a plot. Series differ in dash pattern, marker or hatching as well as in
// colour.

import { range, svg } from '../dom.js';
import { pathOf, placed } from '../geometry.js';
import { FULL, greatest } from '../measures.js';
/** @import { Point, Series } from '../types.js' */

/** @typedef {{ edges: number[], x: (value: number) => number, y: (value: number) => number }} Frame */

export const LOOKS = 6;
const MARKERS = ['M-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0 -6.4 0', 'M-3 -3h6v6h-6z', 'M0 -4L4 3H-4z', 'M0 -4L4 0L0 4L-4 0z', 'M0 4L4 -3H-4z', 'M-3 -3L3 3M3 -3L-3 3'];
const HATCHES = ['M0 0h6v6H0z', 'M-1 1L1 -1M0 6L6 0M5 7L7 5', 'M2 2h1v1H2z', 'M-1 5L1 7M0 0L6 6M5 -1L7 1', 'M0 3h6', 'M0 0L6 6M6 0L0 6'];
/** With at most this many periods, a line is drawn as a step plot. */
const STAIRS = 50;
const MAX_COLUMNS = 400;
const MARKERS_PER_LINE = 6;

/** The patterns that fill bars. A page needs them once. */
export function hatchings() {
  return svg('svg', { class: 'hatchings', 'aria-hidden': 'true' }, HATCHES.map((d, look) =>
    svg('pattern', { id: `hatch-${look}`, class: `look-${look}`, width: 6, height: 6, patternUnits: 'userSpaceOnUse' }, svg('path', { d }))));
}

/** @param {number} look @param {Point} point */
export function marker(look, point, size = 1) {
  return svg('path', { class: 'marker', d: MARKERS[look % LOOKS], transform: placed(point, size) });
}

/** @param {number} look @param {string} d */
function bars(look, d) {
  return svg('path', { class: `bars look-${look % LOOKS}`, d, fill: `url(#hatch-${look % LOOKS})` });
}

/**
 * A series' symbol in a legend.
 * @param {number} look
 */
export function swatch(look, isBar = false) {
  return svg('svg', { class: `swatch look-${look % LOOKS}`, width: isBar ? 14 : 34, height: 12, 'aria-hidden': 'true' },
    isBar ? bars(look, 'M1 1h12v10H1z') : [svg('path', { class: 'line', d: 'M0 6h34' }), marker(look, [17, 6])]);
}

/**
 * Groups the periods into few enough columns to draw.
 * @param {number} periods
 */
function columnsOf(periods) {
  const width = Math.ceil(periods / MAX_COLUMNS);
  return range(0, Math.ceil(periods / width)).map((at) => range(at * width, Math.min(periods, (at + 1) * width)));
}

/**
 * Draws lines, with a gap where there is no value. Where periods share a column, the minimum and
 * the maximum are kept.
 * @param {Frame} frame @param {Series[]} all
 */
export function lineShapes({ edges, x, y }, all) {
  const columns = columnsOf(edges.length - 1);
  return all.map(({ values }, look) => {
    const height = (/** @type {number} */ at) => y(values[at] ?? 0);
    const middle = (/** @type {number} */ at) => /** @type {Point} */ ([x((edges[at] + edges[at + 1]) / 2), height(at)]);
    /** @type {Point[][]} */
    const runs = [[]];
    for (const column of columns) {
      const known = column.filter((at) => values[at] !== null).sort((a, b) => height(a) - height(b));
      if (!known.length) runs.push([]);
      for (const at of known.filter((_, place) => place === 0 || place === known.length - 1).sort((a, b) => a - b)) {
        const level = /** @type {Point[]} */ ([[x(edges[at]), height(at)], [x(edges[at + 1]), height(at)]]);
        runs[runs.length - 1].push(...(values.length <= STAIRS ? level : [middle(at)]));
      }
    }
    // Stagger the markers, so that lines which coincide are all visible.
    const marked = range(0, MARKERS_PER_LINE).map((at) => Math.floor((at + (look + 0.5) / all.length) / MARKERS_PER_LINE * values.length));
    return svg('g', { class: `series look-${look % LOOKS}` },
      svg('path', { class: 'line', d: runs.filter((run) => run.length).map((run) => `${pathOf(run)}${run.length > 1 ? '' : 'h2'}`).join('') }),
      marked.filter((at) => values[at] !== null).map((at) => marker(look, middle(at))));
  }).reverse();
}

/**
 * Draws stacked bars. Where periods share a column, the tallest bar is drawn.
 * @param {Frame} frame @param {Series[]} all
 */
export function barShapes({ edges, x, y }, all) {
  const paths = all.map(() => '');
  for (const column of columnsOf(edges.length - 1)) {
    const tallest = column.reduce((best, at) => (stackAt(all, at) > stackAt(all, best) ? at : best));
    const [left, right] = [x(edges[column[0]]), x(edges[column[0] + column.length])];
    const gap = right - left > 7 ? 1.5 : 0;
    let below = 0;
    all.forEach(({ values }, look) => {
      const above = below + (values[tallest] ?? 0);
      if (above > below) paths[look] += `M${left + gap} ${y(below)}V${y(above)}H${right - gap}V${y(below)}z`;
      below = above;
    });
  }
  return paths.map((d, look) => svg('g', { class: 'series' }, bars(look, d)));
}

/** A filled strip from 0 to 1 for each series, the first on top. @param {Frame} frame @param {Series[]} all */
export function rowShapes({ edges, x, y }, all) {
  const columns = columnsOf(edges.length - 1);
  const [left, right] = [x(edges[0]), x(edges[edges.length - 1])];
  return all.map(({ name, values }, row) => {
    const height = (/** @type {number} */ share) => y(all.length - 1 - row + 0.82 * Math.min(1, share));
    /** @param {(share: number) => boolean} wanted */
    const area = (wanted) => `M${left} ${height(0)}${columns.map((column) => {
      const share = greatest(column.map((at) => values[at]));
      return `V${height(wanted(share) ? share : 0)}H${x(edges[column[0] + column.length])}`;
    }).join('')}V${height(0)}z`;
    return svg('g', { class: 'series strip' },
      svg('rect', { x: left, y: height(1), width: right - left, height: height(0) - height(1) }),
      svg('path', { d: area((share) => share < FULL) }), svg('path', { class: 'full', d: area((share) => share >= FULL) }),
      svg('text', { class: 'rung', x: left - 6, y: height(0.5) }, svg('title', {}, name), shortened(name)));
  });
}

/**
 * Shortens a name in the middle, so that both ends of a link stay visible.
 * @param {string} name
 */
function shortened(name) {
  const part = (/** @type {string} */ text) => (text.length > 4 ? `${[...text].slice(0, 3).join('')}…` : text);
  return name.length > 9 ? name.split('>').slice(0, 2).map(part).join('>') : name;
}

/** @param {Series[]} all @param {number} at */
export function stackAt(all, at) {
  return all.reduce((sum, { values }) => sum + (values[at] ?? 0), 0);
}
