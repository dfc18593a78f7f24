// One plot: its axes, legend and marks, and the values under the pointer.

import { clamp, fill, html, range, svg } from '../dom.js';
import { countUpTo } from '../history.js';
import { greatest } from '../measures.js';
import { barShapes, lineShapes, rowShapes, stackAt, swatch } from './shapes.js';
import { figure, multipleFor, quantity, roundStep, formatRange } from './units.js';
/** @import { Axis, Chart } from '../types.js' */

const PLOT = { left: 58, right: 14, top: 11, tall: 85, row: 19, bottom: 32 };
/** If there are more marks than this, they are drawn only as ticks at the top. */
const FEW_MARKS = 8;

export class Plot {
  #cursor = svg('path', { class: 'cursor' });
  #pointed = svg('rect', { class: 'pointed', y: PLOT.top });
  #tip = html('div', { class: 'tip', hidden: true });

  /** @param {Chart} chart @param {Axis} axis @param {number} width In pixels. */
  constructor(chart, axis, width) {
    const { edges } = axis;
    const [first, last, floor] = [edges[0], edges[edges.length - 1], PLOT.top + (chart.rows ? PLOT.row * chart.series.length : PLOT.tall)];
    const heights = chart.bars ? range(0, edges.length - 1).map((at) => stackAt(chart.series, at)) : chart.series.map((line) => greatest(line.values));
    const most = greatest(heights) || 1;
    const tick = Math.max(roundStep(most / 4), chart.unit === 'count' ? 1 : 0);
    const yTicks = chart.rows ? [] : range(0, Math.ceil(most / tick - 0.01) + 1).map((at) => at * tick);
    const x = (/** @type {number} */ value) => PLOT.left + (value - first) / (last - first || 1) * (width - PLOT.left - PLOT.right);
    const y = (/** @type {number} */ value) => floor - value / (yTicks.at(-1) ?? chart.series.length) * (floor - PLOT.top);
    this.chart = chart;
    this.axis = axis;
    this.x = x;
    this.floor = floor;
    this.#pointed.setAttribute('height', String(floor - PLOT.top));

    const pace = roundStep((last - first || 1) / Math.max(2, width / 80));
    const xTicks = range(Math.ceil(first / pace - 1e-6), Math.floor(last / pace + 1e-6) + 1).map((at) => at * pace);
    const [[ySize, ySymbol], [xSize, xSymbol]] = [multipleFor(chart.unit, most), multipleFor(axis.unit, last)];
    const warm = Math.min(axis.warm ?? first, last);
    const picture = svg('svg', { class: axis.pick ? 'picks' : '', width, height: floor + PLOT.bottom, role: 'img', 'aria-label': chart.title },
      warm > first && svg('g', { class: 'warm' }, svg('rect', { x: x(first), y: PLOT.top, width: x(warm) - x(first), height: floor - PLOT.top }),
        svg('text', { x: x(first), y: 4 }, 'warm-up')),
      svg('path', { class: 'grid', d: yTicks.slice(1).map((value) => `M${x(first)} ${y(value)}H${x(last)}`).join('') }),
      svg('path', { class: 'axis', d: `M${x(first)} ${PLOT.top}V${floor}H${x(last)}${xTicks.map((value) => `M${x(value)} ${floor}v4`).join('')}` }),
      yTicks.map((value) => svg('text', { class: 'rung', x: PLOT.left - 6, y: y(value) }, figure(value / ySize))),
      xTicks.map((value) => svg('text', { class: 'post', x: x(value), y: floor + 12 }, figure(value / xSize, 7))),
      !chart.rows && svg('text', { class: 'unit', transform: `translate(7 ${(floor + PLOT.top) / 2}) rotate(-90)` }, ySymbol || chart.counts),
      svg('text', { class: 'unit', x: (x(first) + x(last)) / 2, y: floor + 25 }, `${axis.title} (${xSymbol})`),
      this.#pointed, (chart.rows ? rowShapes : chart.bars ? barShapes : lineShapes)({ edges, x, y }, chart.series), this.#marks(), this.#cursor);

    /** @param {MouseEvent} event */
    const slotAt = (event) => {
      const part = (event.clientX - picture.getBoundingClientRect().x - x(first)) / (x(last) - x(first));
      return clamp(countUpTo(edges, first + part * (last - first)) - 1, 0, edges.length - 2);
    };
    picture.addEventListener('pointermove', (event) => this.#point(slotAt(event), width));
    picture.addEventListener('pointerleave', () => {
      this.#tip.hidden = true;
      this.#pointed.removeAttribute('width');
    });
    picture.addEventListener('click', (event) => axis.pick?.(slotAt(event)));
    this.element = html('figure', { class: 'plot', 'data-plot': chart.title },
      html('figcaption', {}, html('strong', {}, chart.title),
        chart.note && html('span', { class: 'faint' }, chart.note),
        chart.rows ? html('span', {}, 'each row from 0 to 100%')
          : chart.series.map(({ name }, look) => html('span', { class: 'key' }, swatch(look, chart.bars), html('bdi', {}, name)))),
      picture, this.#tip);
  }

  #marks() {
    const { marks, edges } = this.axis;
    const within = marks.filter(({ at }) => at >= edges[0] && at <= edges[edges.length - 1]);
    const places = new Map(within.map((mark) => [Math.round(this.x(mark.at)), mark]));
    if (places.size > FEW_MARKS) return [svg('path', { class: 'mark many', d: [...places.keys()].map((at) => `M${at} 3v6`).join('') })];
    let free = -Infinity;
    return [...places].map(([at, { sign }]) => {
      const fits = at - sign.length * 4 > free;
      if (fits) free = at + sign.length * 4 + 2;
      return svg('g', { class: 'mark' }, svg('path', { d: `M${at} ${PLOT.top}V${this.floor}` }), fits && svg('text', { x: at, y: 4 }, sign));
    });
  }

  /** @param {number} slot @param {number} width */
  #point(slot, width) {
    const { chart, axis, x } = this;
    const [from, until] = axis.edges.slice(slot, slot + 2);
    this.#pointed.setAttribute('x', String(x(from)));
    this.#pointed.setAttribute('width', String(Math.max(1, x(until) - x(from))));
    fill(this.#tip, html('strong', {}, formatRange(axis.unit, from, until)),
      chart.series.map(({ name, values }, look) =>
        html('div', { class: 'key' }, !chart.rows && swatch(look, chart.bars), html('bdi', { class: 'grow' }, name), html('b', {}, quantity(chart.unit, values[slot])))),
      axis.marks.filter(({ at }) => at >= from && at < until).slice(0, 3).map(({ words }) => html('p', {}, words)));
    this.#tip.style.inset = x(from) < width / 2 ? `20px auto auto ${x(until) + 10}px` : `20px ${width - x(from) + 10}px auto auto`;
    this.#tip.hidden = false;
  }

  /** Marks the slider's time, if the plot covers it. @param {number} seconds */
  showTime(seconds) {
    const { edges } = this.axis;
    const shown = seconds >= edges[0] && seconds <= edges[edges.length - 1];
    this.#cursor.setAttribute('d', shown ? `M${this.x(seconds)} ${PLOT.top}V${this.floor}l4 6h-8l4 -6` : '');
  }
}
