// One router: its routes beside the expected ones, its messages, its debugging tables and its
// output.

import { fill, html } from '../dom.js';
import { compareDests } from '../forwarding.js';
import { sameRoute } from '../history.js';
import { routerBlock, debugTables } from '../debug_tables.js';
import { firstOf, messageLines, nothing, routerMenu, section, table, tableRow } from '../widgets.js';
/** @import { Run } from '../run.js' */
/** @import { Overlay, Panel, Route } from '../types.js' */
/** @import { View } from '../view.js' */

const OUTPUTS_SHOWN = 30;

/** @param {Run} run @param {Route | undefined} route */
export function describeRoute(run, route) {
  if (!route) return 'no route';
  return route.hops.length ? `${route.cost} via ${route.hops.map((hop) => run.name(hop)).join(', ')}` : `${route.cost}, local`;
}

/** @param {View} view @returns {Panel} */
export function routerPanel(view) {
  const { run } = view;
  const [menu, status, body] = [routerMenu(view, 'Router'), html('p', { class: 'faint status' }), html('div', { class: 'scroll' })];
  /** @param {string} text @param {1 | -1} way */
  const change = (text, way) => html('button', { onclick: () => view.jump(changeSteps(view), way) }, text);
  const tables = html('select', { 'aria-label': 'Table', onchange: (event) => view.set({ table: event.target.value }) });
  const element = html('div', {}, html('div', { class: 'tools' }, 'Router', menu, tables, html('span', { class: 'grow' }), change('‹ Change', -1), change('Change ›', 1)), body);
  let shown = '';

  /** @returns {Overlay} */
  function draw() {
    const { router, step } = view;
    const running = run.running.at(router, step);
    const state = running === undefined ? 'has not started' : `${running ? 'running' : 'stopped'} since step ${run.running.since(router, step)}`;
    const messageIds = run.messages.around(step).filter((message) => message.to === router && message.due === step && message.lost === undefined);
    const sent = run.messages.sentIn(step).filter((message) => message.from === router);
    menu.value = String(router);
    fill(status, [state, ...[run.routers.get(router)?.alias ?? []].flat(), ...run.routers.get(router)?.prefixes ?? []].join(' · '));
    const [names, alone] = [tableNames(router), tableAlone(view)];
    fill(tables, html('option', { value: '' }, 'All tables'), names.map((name) => html('option', { value: name }, name)));
    [tables.value, tables.hidden] = [alone, names.length === 0];
    if (alone) {
      fill(body, status, debugTableSections(run, router, step, alone));
      return findingOverlay(view);
    }
    fill(body,
      status,
      routesSection(view),
      outputSection(router, step),
      messageIds.length > 0 && section('Received', messageIds.length, messageLines(view, messageIds)),
      sent.length > 0 && section('Sent', sent.length, messageLines(view, sent)),
      debugTableSections(run, router, step));
    if (shown !== `${router} ${step}`) body.querySelector('.first')?.scrollIntoView({ block: 'nearest' });
    shown = `${router} ${step}`;
    return findingOverlay(view);
  }
  return { id: 'router', title: 'Router', element, draw };
}

/** @param {number} router */
function tableNames(router) {
  return [...new Set(routerBlock(router)?.edits.map(([, edit]) => edit.name))];
}

/**
 * The name of the debugging table that is shown alone, or empty if all are shown.
 * @param {View} view
 */
function tableAlone(view) {
  return tableNames(view.router).find((name) => name === view.text('table')) ?? '';
}

/** The steps in which that table changes, or else the routes. @param {View} view */
function changeSteps(view) {
  const alone = tableAlone(view);
  if (!alone) return view.run.routes.of(view.router).steps;
  return routerBlock(view.router)?.edits.filter(([, edit]) => edit.name === alone).map(([step]) => step) ?? [];
}

/** At the first difference, the expected next hop and the actual one. @param {View} view @returns {Overlay} */
function findingOverlay({ run, router, step }) {
  const { finding } = run.facts;
  if (finding?.router !== router || finding.step !== step || finding.dest === null) return {};
  const { dest } = finding;
  const [right, taken] = [run.expected, run.routes].map((book) => book?.table(router, step).get(dest)?.hops ?? []);
  /** @type {NonNullable<Overlay['routers']>} */
  const routers = new Map(run.owners(dest).map((owner) => [owner, { style: 'target', note: 'destination' }]));
  const wrong = taken.filter((to) => !right.includes(to));
  for (const to of right) routers.set(to, { style: 'known', note: 'expected hop' });
  for (const to of wrong) routers.set(to, { style: 'wrong', note: 'actual hop' });
  const arrows = [...right.map((to) => ({ from: router, to, style: 'tree' })), ...wrong.map((to) => ({ from: router, to, style: 'wrong' }))];
  return { routers, arrows };
}

/** @param {View} view */
function routesSection(view) {
  const { run, router, step } = view;
  const [now, before] = [run.routes.table(router, step), run.routes.table(router, step - 1)];
  const unreported = run.unreported.get(step)?.includes(router);
  const expected = !unreported && run.expected?.changes[router] ? run.expected.table(router, step) : undefined;
  const dests = [...new Set([...now.keys(), ...before.keys(), ...expected?.keys() ?? []])].sort(compareDests);
  const { finding } = run.facts;
  const first = finding?.router === router && finding.step === step ? finding.dest : null;

  const rows = firstOf(dests, (dest) => {
    const [route, old] = [now.get(dest), before.get(dest)];
    const [style, sign, note] = sameRoute(route, old) ? ['', '', route ? `step ${run.routes.of(router).routes.since(dest, step)}` : '']
      : !old ? ['added', '+', 'new'] : [route ? 'changed' : 'removed', route ? 'Δ' : '−', `was ${describeRoute(run, old)}`];
    const to = html('button', { class: 'link', title: 'Follow this route', onclick: () => view.set({ panel: 'path', to: dest, packet: null }) }, run.name(dest));
    const since = html('span', { class: 'faint' }, note);
    if (!expected) return tableRow(style, [sign, to, route?.cost ?? '–', route ? route.hops.map((hop) => run.name(hop)).join(', ') || 'local' : '–', since]);
    const wrong = !sameRoute(route, expected.get(dest));
    return tableRow(wrong ? `wrong ${dest === first ? 'first' : ''}` : style,
      [wrong ? '≠' : sign, to, describeRoute(run, expected.get(dest)), describeRoute(run, route), since]);
  }, Math.max(300, dests.findIndex((dest) => dest === first) + 1));
  const headings = expected ? ['', 'To', 'Expected', 'Actual', 'Changed'] : ['', 'To', 'Cost', 'Next hop', 'Changed'];
  return section('Routes', now.size,
    unreported && nothing('The run failed before it gave its table of this step. This is the one before.'),
    html('div', { class: 'signed', id: 'routes' }, rows.length ? table(headings, rows) : nothing('Its table is empty.')));
}

/** @param {Run} run @param {number} router @param {number} step @param {string} [only] */
export function debugTableSections(run, router, step, only) {
  const end = routerBlock(router)?.editsEnd ?? Infinity;
  if (step >= end) return nothing(`Its debugging tables are left out of this page from step ${end} on.`);
  const before = debugTables(run, router, step - 1);
  return [...debugTables(run, router, step)].filter(([name]) => !only || name === only).map(([name, { columns, rows }]) => {
    const key = (/** @type {string[]} */ row) => JSON.stringify(row);
    const old = before.get(name)?.rows ?? [];
    const [had, has] = [new Set(old.map(key)), new Set(rows.map(key))];
    const all = [...rows, ...old.filter((row) => !has.has(key(row)))];
    return section(name, rows.length, html('div', { class: 'signed own' }, table(['', ...columns], firstOf(all, (row) => {
      const [style, sign] = !has.has(key(row)) ? ['removed', '−'] : had.has(key(row)) ? ['', ''] : ['added', '+'];
      return tableRow(style, [sign, ...row]);
    }, 100))));
  });
}

/**
 * The newest output comes first in the DOM, so that the reversed box starts scrolled to the bottom.
 * @param {number} router @param {number} step
 */
function outputSection(router, step) {
  const inner = routerBlock(router);
  const said = inner?.output.filter(([at]) => at <= step).slice(-OUTPUTS_SHOWN).reverse() ?? [];
  const end = inner?.outputEnd ?? Infinity;
  if (step >= end) return section('Output', '', nothing(`Left out of this page from step ${end} on.`));
  return said.length > 0 && section('Output', '', html('div', { class: 'output', tabindex: 0 },
    said.map(([at, text]) => html('div', { class: at === step ? 'now' : '' }, html('span', {}, at), html('pre', {}, text)))));
}
