// A router's view of the network, compared with the true network.

import { shortestPaths } from './forwarding.js';
/** @import { OwnTable } from './debug_tables.js' */
/** @import { Run } from './run.js' */
/** @import { Overlay } from './types.js' */

/** @typedef {{ sign: string, words: string }} Difference */
/** @typedef {{ overlay: Required<Omit<Overlay, 'quiet' | 'layer'>>, differences: Difference[] }} Belief */

/** @returns {Belief} */
function emptyBelief() {
  return { overlay: { arrows: [], routers: new Map(), links: new Map() }, differences: [] };
}

/**
 * Reads the links of a `map` table, by source. A row applies in both directions, unless the reverse
 * direction has its own row.
 * @param {Run} run @param {OwnTable} table @param {Difference[]} differences
 */
function readMap(run, table, differences) {
  const columns = ['from', 'to', 'cost'].map((name, at) => (table.columns.includes(name) ? table.columns.indexOf(name) : at));
  const byText = new Map([...run.routers.values()].map((router) => [router.name, router.id]));
  for (const { id, alias } of run.routers.values()) byText.set(String(id), id).set(alias ?? String(id), id);
  const rows = table.rows.flatMap((row) => {
    const [from, peer, cost] = [byText.get(row[columns[0]]), byText.get(row[columns[1]]), Number(row[columns[2]])];
    if (from !== undefined && peer !== undefined && Number.isFinite(cost)) return [{ from, peer, cost, stated: true }];
    differences.push({ sign: '!', words: `The row “${row.join(' ')}” is no link between routers` });
    return [];
  });
  const stated = new Set(rows.map(({ from, peer }) => `${from} ${peer}`));
  const back = rows.filter(({ from, peer }) => !stated.has(`${peer} ${from}`));
  /** @type {Map<number, typeof rows>} */
  const links = new Map([...run.routers.keys()].map((id) => [id, []]));
  for (const row of rows) links.get(row.from)?.push(row);
  for (const { from, peer, cost } of back) links.get(peer)?.push({ from: peer, peer: from, cost, stated: false });
  return links;
}

/**
 * Builds the view from the router's debugging table named `map`.
 * @param {Run} run @param {number} router @param {number} step @param {OwnTable} table
 */
export function beliefFromMap(run, router, step, table) {
  const belief = emptyBelief();
  const { overlay, differences } = belief;
  const believed = readMap(run, table, differences);
  const reported = new Set();
  /** @param {number} a @param {number} b @param {string} sign @param {string} words */
  function differ(a, b, sign, words) {
    const key = `${Math.min(a, b)} ${Math.max(a, b)} ${words}`;
    if (!reported.has(key)) differences.push({ sign, words: `${run.name(a)} – ${run.name(b)} ${words}` });
    reported.add(key);
  }

  for (const [from, links] of believed) {
    const truth = run.neighbours(from, step);
    for (const { peer, cost, stated } of links) {
      const real = truth.filter((actual) => actual.peer === peer).sort((a, b) => a.cost - b.cost);
      const link = (real.find((actual) => actual.cost === cost) ?? real.at(0))?.link ?? run.linksBetween(from, peer).at(0);
      if (!real.length) {
        differ(from, peer, '✕', 'is on its map, but is not up');
        if (link === undefined) overlay.arrows.push({ from, to: peer, style: 'phantom' });
        else overlay.links.set(link, { style: 'stale', note: `✕ ${cost}` });
      } else if (link !== undefined && stated && real.every((actual) => actual.cost !== cost)) {
        differ(from, peer, '≠', `costs ${cost} on its map, but ${real[0].cost} in truth`);
        overlay.links.set(link, { style: 'miscosted', note: `${cost} ≠ ${real[0].cost}` });
      }
    }
    for (const { link, peer } of truth.filter((actual) => !links.some(({ peer }) => peer === actual.peer))) {
      differ(from, peer, '?', 'is up, but is not on its map');
      overlay.links.set(link, { style: 'missing', note: '?' });
    }
  }
  run.links.forEach((_, link) => {
    if (!overlay.links.has(link) && run.liveEnds(link, step).length < 2) overlay.links.set(link, { style: 'absent' });
  });

  const routes = run.routes.table(router, step);
  const tree = shortestPaths(router, (from) => believed.get(from) ?? [], (dest) => routes.get(dest)?.hops[0]);
  for (const id of run.routers.keys()) {
    const way = tree.get(id);
    if (!way) overlay.routers.set(id, { style: 'unknown' });
    else if (id !== router) {
      overlay.routers.set(id, { style: 'known', note: String(way.cost) });
      overlay.arrows.push({ from: way.parent, to: id, style: 'tree' });
    }
  }
  return belief;
}

/**
 * Builds the view from the costs and next hops of the router's routes.
 * @param {Run} run @param {number} router @param {number} step
 */
export function beliefFromRoutes(run, router, step) {
  const belief = emptyBelief();
  const { overlay, differences } = belief;
  const routes = run.routes.table(router, step);
  const truth = shortestPaths(router, (from) => run.neighbours(from, step));
  for (const { id, name, prefixes } of run.routers.values()) {
    if (id === router) continue;
    const route = [id, ...prefixes].map((dest) => routes.get(dest)).find(Boolean);
    const shortest = truth.get(id)?.cost;
    if (route?.cost === shortest) {
      overlay.routers.set(id, route ? { style: 'known', note: String(route.cost) } : { style: 'unknown' });
    } else if (!route) {
      differences.push({ sign: '?', words: `${name} can be reached at cost ${shortest}, but it has no route` });
      overlay.routers.set(id, { style: 'unknown', note: '?' });
    } else if (shortest === undefined) {
      differences.push({ sign: '✕', words: `${name} cannot be reached, but it has a route of cost ${route.cost}` });
      overlay.routers.set(id, { style: 'wrong', note: `✕ ${route.cost}` });
    } else {
      differences.push({ sign: '≠', words: `${name} costs ${route.cost} in its table; the shortest path costs ${shortest}` });
      overlay.routers.set(id, { style: 'wrong', note: `${route.cost} ≠ ${shortest}` });
    }
  }
  for (const to of new Set([...routes.values()].flatMap((route) => route.hops))) {
    overlay.arrows.push({ from: router, to, style: run.hop(router, to, step) ? 'tree' : 'phantom' });
  }
  return belief;
}
