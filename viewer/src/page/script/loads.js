// The traffic on the map: a band beside each link for the load in that direction, and the packets lost.

import { count, html, svg } from './dom.js';
import { along, beside, pathOf, placed } from './geometry.js';
import { FULL, subjectKey } from './measures.js';
import { quantity, formatRange } from './plots/units.js';
/** @import { Geometry } from './geometry.js' */
/** @import { Layer, Point } from './types.js' */
/** @import { View } from './view.js' */

/** A load below this is drawn only if it includes data packets. */
const MIN_LOAD = 0.01;
const LOADS_WITH_FIGURES = 60;

/** The map's legend. @param {View} view */
export function loadLegend({ run: { measures }, step }) {
  if (!measures) return [];
  const period = measures.periodAt(step);
  const when = period === undefined ? 'no traffic now' : `load, ${formatRange('seconds', measures.edges[period], measures.edges[period + 1])}`;
  return [html('span', {}, html('b', { class: 'bad' }, '✕'), ' packets lost'), html('span', {}, html('b', { class: 'load-sign' }, '⇀'), ` ${when}`)];
}

/** @param {View} view @returns {Layer} */
export function loadLayer(view) {
  const { run, run: { measures }, step } = view;
  const period = measures?.periodAt(step);
  return (geometry, claim) => {
    if (!measures || period === undefined) return { under: [], over: [] };
    const { size } = geometry;
    const loads = measures.ofKind('link').flatMap((subject) => {
      const [data, routing, lost] = ['utilisation', 'routing_utilisation', 'lost'].map((measure) => subject.series[measure]?.[period] ?? 0);
      const line = data || routing >= MIN_LOAD || lost ? directionOf(geometry, subject.link ?? -1, subject.from ?? -1) : undefined;
      const load = Math.min(1, data + routing);
      return line ? [{ subject, line, data, routing, lost, load, width: (2 + 10 * load) * Math.max(0.4, size) }] : [];
    });

    /** @param {string} style @param {string} text @param {(half: Point) => Point[]} places */
    function tag(style, text, places) {
      const width = text.length * 7 + 8;
      const half = /** @type {Point} */ ([width / 2 * size, 8 * size]);
      const point = claim(places(half), half) ?? (style === 'drops' ? places(half)[0] : undefined);
      return point && svg('g', { class: `tag ${style}`, transform: placed(point, size) },
        svg('rect', { x: -width / 2, y: -8, width, height: 16, rx: 8 }), svg('text', {}, text));
    }
    /** @param {Point[]} line @param {number} width @param {number[]} parts @returns {(half: Point) => Point[]} */
    const outside = (line, width, parts) => ([halfWidth, halfHeight]) => parts.map((part) => {
      const turn = along(line, part).heading * Math.PI / 180;
      return along(line, part, width + 5 * size + Math.abs(Math.sin(turn)) * halfWidth + Math.abs(Math.cos(turn)) * halfHeight).point;
    });

    const unforwarded = Object.entries(measures.packed.unforwarded[period]).map(([router, lost]) => {
      const [x, y] = geometry.place(Number(router));
      return tag('drops', `✕ ${lost}`, () => [-27, 27, -43, 43].map((down) => [x, y + down * size]));
    });
    const drops = loads.filter((load) => load.lost).map(({ line, width, lost }) => tag('drops', `✕ ${lost}`, outside(line, width, [0.2, 0.3, 0.4, 0.5])));
    const drawn = loads.filter((load) => load.load > 0);
    const figures = (drawn.length <= LOADS_WITH_FIGURES && size > 0.55 ? drawn : []).map(({ line, width, load }) =>
      tag(load >= FULL ? 'full' : '', load < MIN_LOAD ? '<1%' : `${Math.round(load * 100)}%`, outside(line, width, [0.5, 0.6, 0.4, 0.7, 0.3])));
    const bands = drawn.map(({ subject, line, data, routing, lost, load, width }) => {
      const chosen = view.text('panel') === 'traffic' && view.text('of') === subjectKey(subject);
      const onclick = () => view.set(subject.probed ? { panel: 'traffic', of: subjectKey(subject), plots: null } : { panel: 'traffic', of: null });
      return svg('path', { class: `band ${load >= FULL ? 'full' : ''} ${chosen ? 'chosen' : ''}`, d: halfArrow(line, width, size), 'data-load': subject.name, onclick },
        svg('title', {}, `${subject.name}: ${quantity('share', data, 3)} data, ${quantity('share', routing, 3)} routing, ${count(lost, 'packet')} lost`));
    });
    return { under: bands, over: [...figures, ...drops, ...unforwarded] };
  };

  /** @param {Geometry} geometry @param {number} link @param {number} from */
  function directionOf(geometry, link, from) {
    const { ends = [], hub } = run.links[link] ?? {};
    if (hub) return [geometry.rim(from, geometry.project(hub)), geometry.project(hub)];
    const peer = ends.find((end) => end.router !== from);
    return peer && geometry.course(from, peer.router, link);
  }
}

/**
 * A half arrow to the right of the line.
 * @param {Point[]} line @param {number} width @param {number} size
 */
function halfArrow(line, width, size) {
  const length = line.slice(1).reduce((sum, [x, y], at) => sum + Math.hypot(x - line[at][0], y - line[at][1]), 0);
  const [gap, neck] = [2 * size, Math.max(0.5, 1 - (width + 12 * size) / length)];
  const outer = beside(line, gap + width, 0, neck).reverse();
  return `${pathOf([...beside(line, gap, 0, 1), along(line, neck, gap + width + 4 * size).point, ...outer])}z`;
}
