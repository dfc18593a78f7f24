// Draws the network at one step, with a panel's overlay.

import { fill, html, svg } from './dom.js';
import { Geometry, ROUTER_HEIGHT, along, pathOf, placed } from './geometry.js';
/** @import { Camera } from './camera.js' */
/** @import { Link, Overlay, Point, Router } from './types.js' */
/** @import { View } from './view.js' */

/** Costs are left out of a map with more links than this, until it is zoomed in. */
const LINKS_WITH_COSTS = 70;
/** Of the links that are down, only the latest are drawn. */
const DOWN_LINKS = 6;

export class NetworkMap {
  /** The layer for moving messages. */
  traffic = svg('g', { class: 'traffic' });
  /** @type {Geometry | undefined} */
  geometry;
  /**
   * The boxes that labels must not overlap, each as its centre and half its size.
   * @type {number[][]}
   */
  #taken = [];

  /** @param {View} view @param {Camera} camera @param {string} label */
  constructor(view, camera, label) {
    this.view = view;
    this.camera = camera;
    this.picture = svg('svg', { role: 'img', 'aria-label': label });
    this.element = html('div', { class: 'map' }, this.picture);
    camera.attach(this.element);
    new ResizeObserver(() => camera.onMove()).observe(this.element);
  }

  /** @param {Overlay} overlay */
  draw(overlay) {
    const { run, step } = this.view;
    const geometry = new Geometry(run, this.camera.projection(this.element), this.camera.scale(this.element));
    this.geometry = geometry;
    const { clientWidth: width, clientHeight: height } = this.element;
    const inSight = (/** @type {Point} */ [x, y]) => x > -80 && y > -40 && x < width + 80 && y < height + 40;
    const routers = [...run.routers.values()].filter((router) => inSight(geometry.place(router.id)));
    // Move a router's note out of the way of an incoming arrow.
    const raised = new Set((overlay.arrows ?? []).filter(({ from, to }) => geometry.place(from)[1] > geometry.place(to)[1]).map(({ to }) => to));
    const noteY = (/** @type {number} */ id) => (raised.has(id) ? -25 : 25);
    this.#taken = routers.flatMap(({ id, width }) => {
      const [[x, y], size, note] = [geometry.place(id), geometry.size, overlay.routers?.get(id)?.note];
      return [[x, y, width / 2 * size, 15 * size], ...(note ? [[x, y + noteY(id) * size, note.length * 3.5 * size, 8 * size]] : [])];
    });

    const all = run.links.flatMap((link, id) => this.#strands(geometry, link, id, step, overlay));
    const outages = all.filter((drawn) => drawn.downSince !== undefined).map((drawn) => drawn.downSince ?? 0).sort((a, b) => b - a);
    const links = all.filter((drawn) => (drawn.downSince ?? Infinity) >= (outages[DOWN_LINKS - 1] ?? -Infinity));
    const seen = links.filter(({ line }) => inSight(along(line, 0.5).point));
    const showCosts = seen.filter((drawn) => drawn.costs.length).length <= LINKS_WITH_COSTS && geometry.size > 0.55;
    const notes = seen.filter((drawn) => drawn.note).slice(0, 300).map((drawn) => this.#label(geometry, drawn.line, drawn.note ?? '', 0.5, `note ${drawn.style}`));
    const layer = overlay.layer?.(geometry, (places, half) => this.#claim(places, half));
    const costs = (showCosts ? seen : []).filter((drawn) => !drawn.note).flatMap(({ line, costs }) =>
      costs.map((cost, end) => this.#label(geometry, line, String(cost), costs.length > 1 ? 0.2 + 0.6 * end : 0.5, 'cost')));

    this.picture.style.setProperty('--size', String(Math.max(0.45, geometry.size)));
    this.picture.classList.toggle('dense', links.length > 150);
    fill(this.picture,
      links.map(({ id, line, style, hint }) => svg('path', { class: `link ${style}`, d: pathOf(line), 'data-link': id }, svg('title', {}, hint))),
      layer?.under,
      (overlay.arrows ?? []).map((arrow) => this.#arrow(geometry, arrow, step)),
      run.links.map(({ hub }, id) => hub && links.some((drawn) => drawn.id === id)
        && svg('rect', { class: 'hub', x: -11, y: -4, width: 22, height: 8, rx: 2, transform: placed(geometry.project(hub), geometry.size) })),
      costs, notes,
      this.traffic,
      layer?.over,
      routers.map((router) => this.#router(geometry, router, step, overlay, noteY(router.id))));
  }

  /**
   * One line for a link, or one for each end of a segment.
   * @param {Geometry} geometry @param {Link} link @param {number} id @param {number} step @param {Overlay} overlay
   */
  #strands(geometry, { name, ends, hub }, id, step, overlay) {
    const { run } = this.view;
    const [mark, since, live] = [overlay.links?.get(id), run.working.since(id, step), run.liveEnds(id, step)];
    if (mark ? mark.style === 'absent' : since === undefined) return [];
    const groups = hub ? ends.map((end) => [end]) : [ends];
    return groups.map((group, at) => {
      const [first, last] = [group[0].router, group[group.length - 1].router];
      const up = group.every((end) => live.includes(end.router));
      const costs = group.map((end) => run.cost(id, end.router, step));
      const delays = group.map((end) => run.delays.at(`${id} ${end.router}`, step) ?? end.delay);
      const sides = group.map((end, side) => `cost ${costs[side]} from ${run.name(end.router)}${delays[side] > 1 ? `, ${delays[side]} steps` : ''}`);
      return {
        id,
        line: hub ? [geometry.rim(first, geometry.project(hub)), geometry.project(hub)] : geometry.course(first, last, id),
        style: mark?.style ?? `${up ? 'up' : 'down'}${since === step ? ' fresh' : ''}${[first, last].includes(this.view.router) ? ' near' : ''}`,
        downSince: mark || run.working.at(id, step) ? undefined : since,
        note: at ? undefined : mark?.note ?? (!up && since === step ? '✕' : undefined),
        costs: up ? [...new Set(costs)] : [],
        hint: `${hub ? 'Segment' : 'Link'} ${name ?? id}, ${up ? 'up' : 'down'}: ${sides.join('; ')}`,
      };
    });
  }

  /**
   * Reserves the first position at which a box overlaps no other.
   * @param {Point[]} places @param {number[]} half
   */
  #claim(places, half) {
    const point = places.find(([x, y]) => this.#taken.every((box) => Math.abs(box[0] - x) >= box[2] + half[0] || Math.abs(box[1] - y) >= box[3] + half[1]));
    if (point) this.#taken.push([...point, ...half]);
    return point;
  }

  /**
   * Draws a label at the free position on the line nearest to `part`. If no position is free, draws
   * nothing.
   * @param {Geometry} geometry @param {Point[]} line @param {string} text @param {number} part @param {string} style
   */
  #label({ size }, line, text, part, style) {
    const width = text.length * 7 + 8;
    const half = [width / 2 * size, 8 * size];
    const shifts = part === 0.5 ? [0, -0.1, 0.1, -0.2, 0.2, -0.3, 0.3] : [0, -0.08, 0.08];
    const point = this.#claim(shifts.map((shift) => along(line, part + shift).point), half);
    if (!point) return null;
    return svg('g', { class: `label ${style}`, transform: placed(point, size) },
      svg('rect', { x: -width / 2, y: -8, width, height: 16, rx: 5 }), svg('text', {}, text));
  }

  /** @param {Geometry} geometry @param {NonNullable<Overlay['arrows']>[number]} arrow @param {number} step */
  #arrow(geometry, { from, to, link, style }, step) {
    const { run } = this.view;
    if (from === to || !run.routers.has(from) || !run.routers.has(to)) return null;
    const line = geometry.course(from, to, link ?? run.hop(from, to, step)?.link ?? run.linksBetween(from, to).at(0));
    const tip = along(line, 1);
    return svg('g', { class: `arrow ${style}` },
      svg('path', { class: 'shaft', d: pathOf(line) }),
      svg('path', { class: 'head', d: 'M1 0L-12 -6V6Z', transform: `${placed(tip.point, geometry.size)} rotate(${tip.heading})` }));
  }

  /** @param {Geometry} geometry @param {Router} router @param {number} step @param {Overlay} overlay @param {number} noteY */
  #router(geometry, { id, name, alias, label, width, prefixes }, step, overlay, noteY) {
    const { run } = this.view;
    const [running, mark] = [run.running.at(id, step), overlay.routers?.get(id)];
    const failed = run.facts.failure?.router === id && run.facts.failure.step <= step;
    const state = failed ? 'failed' : running === undefined ? 'not started' : running ? 'running' : 'stopped';
    const badge = failed || running === false ? '✕' : run.routes.changedIn(id, step) && !overlay.quiet ? 'Δ' : '';
    const style = `router ${state.replace(' ', '-')} ${mark?.style ?? ''} ${id === this.view.router ? 'chosen' : ''}`;
    const onclick = () => this.view.set({ router: id, panel: this.view.text('panel').replace(/^(step)?$/, 'router') });
    return svg('g', { class: style, 'data-router': id, transform: placed(geometry.place(id), geometry.size), onclick },
      svg('title', {}, [`${name}${alias ? ` (${alias})` : ''}: ${state}`, ...prefixes].join('\n')),
      svg('rect', { x: -width / 2, y: -ROUTER_HEIGHT / 2, width, height: ROUTER_HEIGHT, rx: ROUTER_HEIGHT / 2 }),
      svg('text', { class: 'name' }, label),
      badge && svg('g', { class: 'badge', transform: `translate(${width / 2 - 2} -13)` }, svg('circle', { r: 7 }), svg('text', {}, badge)),
      mark?.note && svg('text', { class: 'under', y: noteY }, mark.note));
  }
}
