// The catchments of one destination: where each router's packets would end, for example after a
// hijack.

import { count, fill, html } from '../dom.js';
import { forward } from '../forwarding.js';
import { KIND_COLOURS } from '../traffic.js';
import { firstOf, routerButton, section } from '../widgets.js';
/** @import { Ending } from '../forwarding.js' */
/** @import { Dest, Overlay } from '../types.js' */
/** @import { View } from '../view.js' */

/** With more routers than this, only those at which packets end have a note on the map. */
const ROUTERS_WITH_NOTES = 40;

/**
 * Follows each running router's first next hop, and groups the routers by where that ends.
 * @param {View} view @param {Dest} dest
 */
function catchments({ run, step }, dest) {
  const running = [...run.routers.keys()].filter((router) => run.running.at(router, step));
  const moves = new Map(running.map((router) => [router, forward(run, router, dest, step)]));
  /** @type {Map<number, Ending>} */
  const ends = new Map();
  for (const source of running) {
    const way = new Set();
    let [router, end] = [source, ends.get(source)];
    while (!end) {
      way.add(router);
      const { hops: [hop], endings: [ending] } = moves.get(router) ?? forward(run, router, dest, step);
      if (!hop) end = ending;
      else if (way.has(hop.to)) end = { router, outcome: 'loop', why: `${run.name(router)} sends the packet back to ${run.name(hop.to)}` };
      else [router, end] = [hop.to, ends.get(hop.to)];
    }
    for (const passed of way) ends.set(passed, end);
  }
  /** @type {Map<Ending, number[]>} */
  const groups = new Map();
  for (const [router, end] of [...ends].sort(([a], [b]) => a - b)) {
    if (!groups.get(end)?.push(router)) groups.set(end, [router]);
  }
  return { moves, groups: [...groups].sort(([a], [b]) => Number(b.outcome === 'delivered') - Number(a.outcome === 'delivered') || a.router - b.router) };
}

/** @param {View} view @param {string} style @param {number[]} members @param {string} words */
function catchmentLine(view, style, members, words) {
  return html('div', { class: `catchment ${style}` },
    html('p', {}, html('b', {}, count(members.length, 'router')), ` · ${words}.`),
    html('div', { class: 'members' }, firstOf(members, (router) => routerButton(view, router), 60)));
}

/** @param {View} view @param {Dest} dest @param {HTMLElement} result @returns {Overlay} */
export function showCatchments(view, dest, result) {
  const { run, step } = view;
  const { moves, groups } = catchments(view, dest);
  /** @type {Required<Omit<Overlay, 'links' | 'layer'>>} */
  const overlay = { quiet: true, routers: new Map(), arrows: [] };
  // A router that has no route and is nobody's next hop drops only its own packets.
  const stranded = new Set(groups.filter(([{ outcome }, members]) => outcome === 'black hole' && members.length === 1).map(([{ router }]) => router));
  const drawn = groups.filter(([{ router }]) => !stranded.has(router));
  const lines = drawn.map(([{ router: last, outcome, why }, members], at) => {
    const style = outcome === 'delivered' ? `kind-${(at + 1) % KIND_COLOURS} caught` : 'wrong';
    const holds = outcome === 'delivered' || outcome === 'diverted';
    for (const router of members) {
      const note = router === last ? `${holds ? 'takes' : `${outcome}:`} ${members.length} of ${moves.size}`
        : drawn.length > 1 && moves.size <= ROUTERS_WITH_NOTES ? `→ ${run.name(last)}` : undefined;
      overlay.routers.set(router, { style: `${style}${router === last ? ' end' : ''}`, note });
      overlay.arrows.push(...moves.get(router)?.hops.map((hop) => ({ ...hop, style })) ?? []);
    }
    return catchmentLine(view, style, members, `${outcome}: ${why}`);
  });
  for (const router of stranded) overlay.routers.set(router, { style: 'unknown' });
  if (stranded.size) lines.push(catchmentLine(view, 'unknown', [...stranded], 'no working route'));
  fill(result, section(`Toward ${run.name(dest)}`, `at step ${step}`, firstOf(lines, (line) => line, 30)));
  return overlay;
}
