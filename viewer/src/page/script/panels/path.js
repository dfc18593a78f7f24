// A packet's path: one that was recorded, or the one that the tables would give now.

import { count, fill, html } from '../dom.js';
import { compareDests, followRoutes } from '../forwarding.js';
import { firstOf, routerButton, routerMenu, section, table, tableRow } from '../widgets.js';
import { showCatchments } from './catchments.js';
/** @import { Dest, Overlay, Packet, Panel } from '../types.js' */
/** @import { View } from '../view.js' */

/** @param {View} view @returns {Panel} */
export function pathPanel(view) {
  const { run } = view;
  const routed = Object.values(run.routes.changes).flatMap((changes) => changes.map((change) => change[1]).filter((dest) => typeof dest === 'string'));
  const prefixes = new Set([...[...run.routers.values()].flatMap((router) => router.prefixes), ...routed]);
  /** @type {Dest[]} */
  const dests = [...run.routers.keys(), ...prefixes].sort(compareDests);
  const from = routerMenu(view, 'From');
  from.addEventListener('change', () => view.set({ packet: null }));
  const to = html('select', { 'aria-label': 'To', onchange: (event) => view.set({ to: event.target.value, packet: null }) },
    dests.map((dest) => html('option', { value: dest }, run.name(dest))));
  const everyone = html('input', { type: 'checkbox', id: 'everyone', onchange: (event) => view.set({ everyone: event.target.checked ? 1 : null, packet: null }) });
  const result = html('div', { id: 'path' });
  const packets = firstOf([...run.facts.packets.entries()], ([packet, { step, routers, target }]) =>
    html('button', { class: 'message packet', 'data-packet': packet, onclick: () => view.set({ packet, step, router: routers[0], to: target }) },
      html('span', { class: 'faint' }, `step ${step}`),
      html('span', { class: 'ends' }, `${run.name(routers[0])} → ${run.name(target)}`),
      html('span', { class: 'gist' }, routers.at(-1) === target ? `✓ ${count(routers.length - 1, 'hop')}` : `✕ stopped at ${run.name(routers[routers.length - 1])}`)));
  const body = html('div', { class: 'scroll' }, result, packets.length > 0 && section('Recorded packets', run.facts.packets.length, packets));
  const element = html('div', {}, html('div', { class: 'tools' }, 'From', from, 'to', to, html('label', {}, everyone, ' from all')), body);

  function draw() {
    const chosen = view.number('packet') ?? -1;
    const dest = dests.find((candidate) => String(candidate) === view.text('to')) ?? dests.findLast((candidate) => candidate !== view.router) ?? view.router;
    [from.value, to.value] = [String(view.router), String(dest)];
    everyone.checked = from.disabled = view.text('everyone') !== '';
    for (const line of body.querySelectorAll('.packet')) line.classList.toggle('chosen', line.getAttribute('data-packet') === String(chosen));
    const packet = run.facts.packets[chosen];
    if (packet) return showPacket(view, packet, result);
    return everyone.checked ? showCatchments(view, dest, result) : showForwarding(view, dest, result);
  }
  return { id: 'path', title: 'Path', element, draw };
}

/** @param {boolean} good @param {string} words */
export function verdict(good, words) {
  return html('p', { class: `verdict ${good ? 'good' : 'bad'}` }, `${good ? '✓' : '✕'} ${words}`);
}

/** @param {View} view @param {Dest} dest @param {HTMLElement} result @returns {Overlay} */
function showForwarding(view, dest, result) {
  const { run, router, step } = view;
  const { hops, endings } = followRoutes(run, router, dest, step);
  const forks = new Set(hops.map((hop) => hop.from)).size < hops.length;
  const total = forks ? ', on one of several paths' : `, after ${count(hops.length, 'hop')} that cost ${hops.reduce((sum, hop) => sum + hop.cost, 0)}`;
  fill(result, section('By the tables', `at step ${step}`,
    endings.map(({ outcome, why }) => verdict(outcome === 'delivered', `${outcome[0].toUpperCase()}${outcome.slice(1)}: ${why}${outcome === 'delivered' ? total : ''}.`)),
    hops.length > 0 && table(['At', 'Matches', 'Route cost', 'Next hop', 'Link cost'], firstOf(hops, (hop) =>
      tableRow(hop.closesLoop ? 'wrong' : '', [routerButton(view, hop.from), run.name(hop.matched), hop.route.cost, run.name(hop.to), hop.cost])))));
  /** @type {NonNullable<Overlay['routers']>} */
  const routers = new Map(run.owners(dest).map((owner) => [owner, { style: 'target', note: 'destination' }]));
  for (const { from } of hops) routers.set(from, { style: 'via' });
  for (const { router, outcome } of endings) routers.set(router, { style: outcome === 'delivered' ? 'target' : 'wrong', note: outcome });
  return { quiet: true, routers, arrows: hops.map((hop) => ({ ...hop, style: hop.closesLoop ? 'wrong' : 'tree' })) };
}

/** @param {View} view @param {Packet} packet @param {HTMLElement} result @returns {Overlay} */
function showPacket(view, { routers, messages, target, step }, result) {
  const { run } = view;
  const last = routers[routers.length - 1];
  const hops = messages.map((id, at) => ({ from: routers[at], to: routers[at + 1], message: run.messages.withId(id) }));
  const lost = hops.at(-1)?.message?.lost !== undefined;
  const arrived = last === target && !lost;
  const outcome = arrived ? `Delivered to ${run.name(target)}` : `${lost ? 'Lost on the way to' : 'Stopped at'} ${run.name(last)}`;
  fill(result, section('Recorded packet', `sent in step ${step}`,
    verdict(arrived, `${outcome} after ${count(hops.length, 'hop')}${new Set(routers).size < routers.length ? '; it came to a router twice' : ''}.`),
    hops.length > 0 && table(['Step', 'From', 'To'], firstOf(hops, ({ from, to, message }) => tableRow(message?.sent === view.step ? 'changed' : '', [
      message && html('button', { class: 'link', onclick: () => view.set({ step: message.sent, message: message.id }) }, message.sent), run.name(from), run.name(to)]))),
    html('p', {}, html('button', { onclick: () => view.set({ packet: null }) }, 'Follow the tables instead'))));
  return {
    routers: new Map([[target, { style: 'target', note: 'destination' }], [last, arrived ? { style: 'target', note: 'delivered' } : { style: 'wrong', note: 'stopped' }]]),
    arrows: hops.map(({ from, to, message }) => ({ from, to, link: message?.link, style: (message?.sent ?? step) > view.step ? 'ahead' : 'tree' })),
  };
}
