// Label switching: the paths, a packet's labels hop by hop, and one router's label tables.

import { count, fill, html } from '../dom.js';
import { laneLayer, stackLayer } from '../lanes.js';
import { swatch } from '../plots/shapes.js';
import { firstOf, nothing, routerMenu, section, table, tableRow } from '../widgets.js';
import { verdict } from './path.js';
import { debugTableSections } from './router.js';
/** @import { Labels } from '../labels.js' */
/** @import { Cargo, Overlay, Panel, Trail } from '../types.js' */
/** @import { View } from '../view.js' */

const LABEL_TABLES = ['mpls-fecs', 'mpls-labels', 'mpls-entries', 'mpls-reservations'];

/** @param {View} view @returns {Panel | null} */
export function labelsPanel(view) {
  const { run, run: { labels } } = view;
  if (!labels) return null;
  const packetClasses = new Map(labels.packetClasses.map((packetClass) => [packetClassName(view, packetClass), packetClass]));
  const menu = html('select', { 'aria-label': 'Follow', onchange: (event) => view.set({ follow: event.target.value }) },
    html('option', { value: '' }, 'All paths'), [...packetClasses.keys()].map((name) => html('option', { value: name }, name)));
  /** @param {string} text @param {1 | -1} way */
  const change = (text, way) => html('button', { onclick: () => view.jump(labels.steps, way) }, text);
  const [routers, ways, tables] = [routerMenu(view, 'Tables of'), html('div', { id: 'lsps' }), html('div', { id: 'label-tables' })];
  const element = html('div', {},
    html('div', { class: 'tools' }, menu, html('span', { class: 'grow' }), change('‹ Change', -1), change('Change ›', 1)),
    html('div', { class: 'scroll' }, ways, html('div', { class: 'row tables-of' }, 'Tables of', routers), tables));

  /** @returns {Overlay} */
  const draw = () => {
    const cargo = packetClasses.get(view.text('follow'));
    [menu.value, routers.value] = [cargo ? view.text('follow') : '', String(view.router)];
    fill(tables, LABEL_TABLES.flatMap((name) => debugTableSections(run, view.router, view.step, name)));
    if (!tables.firstChild) fill(tables, nothing('It has no labels and no reservations.'));
    if (view.step >= labels.end) {
      fill(ways, nothing(`Paths are left out of this page from step ${labels.end} on.`));
      return {};
    }
    const trail = cargo && labels.trail(cargo, view.step);
    if (!cargo) return showPaths(view, labels, ways);
    if (trail) return showTrail(view, cargo, trail, ways);
    fill(ways, section(packetClassName(view, cargo), '', nothing('It has no path now.')));
    return {};
  };
  return { id: 'labels', title: 'Labels', element, draw };
}

/**
 * The name of a packet class, which is also used in the URL.
 * @param {View} view @param {Cargo} cargo
 */
function packetClassName({ run }, { kind, name, from, share }) {
  return kind === 'flow' ? `flow ${name}` : `FEC ${name} at ${run.name(from)}${share ? `, share ${share + 1}` : ''}`;
}

/** @param {View} view @param {Labels} labels @param {HTMLElement} result @returns {Overlay} */
function showPaths(view, labels, result) {
  const { run, step } = view;
  const paths = labels.paths(step);
  /** @type {NonNullable<Overlay['routers']>} */
  const routers = new Map();
  const rows = firstOf(paths, (path) => {
    const { name, from, hops, cargo, trail, report } = path;
    const way = [from, ...hops.map((hop) => hop.to)].map((id) => run.name(id)).join(' ');
    return tableRow(trail?.arrives === false || report?.state === 'down' ? 'wrong' : '', [
      html('span', { class: 'key' }, swatch(labels.look(path)), html('bdi', {}, name)),
      cargo ? html('button', { class: 'link', title: 'Follow a packet', onclick: () => view.set({ follow: packetClassName(view, cargo), router: from }) }, cargo.name) : '–',
      trail?.arrives === false ? `${way}; ${trail.outcome}` : hops.length ? way : `from ${run.name(from)}, ${report?.words ?? trail?.outcome}`]);
  });
  for (const { trail } of paths) if (trail?.arrives === false) routers.set(trail.last, { style: 'wrong', note: 'lost' });
  fill(result, section('Paths', paths.length, rows.length ? table(['Path', 'FEC', 'Way'], rows) : nothing('There is none now, so all packets are routed as IP.')));
  return { routers, layer: laneLayer(run, labels, paths) };
}

/** @param {View} view @param {Cargo} cargo @param {Trail} trail @param {HTMLElement} result @returns {Overlay} */
function showTrail(view, cargo, trail, result) {
  const { run } = view;
  const { hops, last, arrives, outcome } = trail;
  const stack = (/** @type {number[]} */ labels) => html('span', { class: 'chips' }, labels.toReversed().map((label) => html('b', {}, label)), html('span', {}, 'IP'));
  const rows = firstOf([...hops.entries()], ([at, { from, to, labels, fec }]) => tableRow(from === view.router ? 'changed' : '', [
    html('button', { class: 'link', title: 'Show its tables', onclick: () => view.set({ router: from }) }, run.name(from)),
    stack(hops[at - 1]?.labels ?? []), fec ?? (cargo.kind === 'FEC' && !at ? cargo.name : ''), stack(labels), run.name(to)]));
  fill(result, section(`A packet of ${packetClassName(view, cargo)}`, count(hops.length, 'hop'),
    verdict(arrives, `${outcome[0].toUpperCase()}${outcome.slice(1)}.`),
    rows.length > 0 && table(['At', 'Comes as', 'FEC', 'Leaves as', 'To'], rows)));
  /** @type {NonNullable<Overlay['routers']>} */
  const routers = new Map(hops.map(({ from }) => [from, { style: 'via' }]));
  routers.set(last, arrives ? { style: 'target', note: cargo.kind === 'flow' ? 'delivered' : 'egress' } : { style: 'wrong', note: 'lost' });
  return { quiet: true, routers, arrows: hops.map((hop) => ({ ...hop, style: 'tree' })), layer: stackLayer(trail) };
}
