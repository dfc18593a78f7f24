// Where a packet would go if no table changed.

/** @import { Run } from './run.js' */
/** @import { Dest, Route } from './types.js' */

/** @typedef {{ router: number, outcome: 'delivered' | 'diverted' | 'loop' | 'black hole', why: string }} Ending */
/** @typedef {{ from: number, to: number, link: number, cost: number, matched: Dest, route: Route, closesLoop: boolean }} Hop */

/** @param {string} prefix */
function parsePrefix(prefix) {
  const [address, length] = prefix.split('/');
  return { address: address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0), length: Number(length ?? 32) };
}

/** Routers by id, then prefixes by address. @param {Dest} a @param {Dest} b */
export function compareDests(a, b) {
  if (typeof a === 'number') return typeof b === 'number' ? a - b : -1;
  if (typeof b === 'number') return 1;
  const [first, second] = [parsePrefix(a), parsePrefix(b)];
  return first.address - second.address || first.length - second.length;
}

/**
 * Finds the route to a router id, or else the longest-prefix match.
 * @param {Map<Dest, Route>} table @param {Dest} dest @param {string | undefined} prefix
 * @returns {[Dest, Route] | undefined}
 */
function lookUp(table, dest, prefix) {
  const exact = table.get(dest);
  if (exact) return [dest, exact];
  if (!prefix) return undefined;
  const wanted = parsePrefix(prefix);
  const matches = [...table].filter(([candidate]) => {
    if (typeof candidate === 'number') return false;
    const { address, length } = parsePrefix(candidate);
    return length <= wanted.length && wanted.address >= address && wanted.address < address + 2 ** (32 - length);
  });
  return matches.sort(([a], [b]) => compareDests(a, b)).at(-1);
}

/**
 * What one router does with a packet.
 * @param {Run} run @param {number} router @param {Dest} dest @param {number} step
 * @returns {{ hops: Hop[], endings: Ending[] }}
 */
export function forward(run, router, dest, step) {
  /** @param {Ending['outcome']} outcome @param {string} why @returns {Ending} */
  const ending = (outcome, why) => ({ router, outcome, why: `${run.name(router)} ${why}` });
  /** @param {Ending['outcome']} outcome @param {string} why */
  const end = (outcome, why) => ({ hops: [], endings: [ending(outcome, why)] });
  if (!run.running.at(router, step)) return end('black hole', 'is not running');
  const owners = run.owners(dest);
  const prefix = typeof dest === 'string' ? dest : run.routers.get(dest)?.prefixes[0];
  const found = lookUp(run.routes.table(router, step), dest, prefix);
  // A router that has withdrawn its prefix forwards like any other router.
  const forwardsOn = found && found[0] === prefix && found[1].hops.length > 0;
  if (owners.includes(router) && !forwardsOn) return end('delivered', 'takes the packet');
  if (!found) return end('black hole', `has no route to ${run.name(dest)}`);
  const [matched, route] = found;
  if (!route.hops.length) {
    if (typeof matched === 'number') return end('black hole', 'has a route with no next hop');
    const legitimate = owners.map((owner) => run.name(owner)).join(', ');
    return legitimate ? end('diverted', `takes ${matched} for its own, in place of ${legitimate}`) : end('delivered', `is attached to ${matched}`);
  }
  const ways = route.hops.map((to) => ({ to, hop: run.hop(router, to, step) }));
  return {
    hops: ways.flatMap(({ to, hop }) => (hop ? [{ from: router, to, link: hop.link, cost: hop.cost, matched, route, closesLoop: false }] : [])),
    endings: ways.filter(({ hop }) => !hop).map(({ to }) => ending('black hole', `sends to ${run.name(to)}, but no working link leads there`)),
  };
}

/**
 * Follows every next hop, including equal-cost ones.
 * @param {Run} run @param {number} source @param {Dest} dest @param {number} step
 */
export function followRoutes(run, source, dest, step) {
  /** @type {Hop[]} */
  const hops = [];
  /** @type {Ending[]} */
  const endings = [];
  const [seen, onTheWay] = [new Set(), new Set()];

  /** @param {number} router */
  function visit(router) {
    const move = forward(run, router, dest, step);
    seen.add(router);
    onTheWay.add(router);
    endings.push(...move.endings);
    for (const hop of move.hops) {
      const closesLoop = onTheWay.has(hop.to);
      hops.push({ ...hop, closesLoop });
      if (closesLoop) endings.push({ router, outcome: 'loop', why: `${run.name(router)} sends the packet back to ${run.name(hop.to)}` });
      else if (!seen.has(hop.to)) visit(hop.to);
    }
    onTheWay.delete(router);
  }
  visit(source);
  return { hops, endings };
}

/**
 * Dijkstra's algorithm.
 * @param {number} root
 * @param {(router: number) => { peer: number, cost: number }[]} neighbours
 * @param {(router: number) => number | undefined} [favourite] The first hop that wins a tie.
 */
export function shortestPaths(root, neighbours, favourite) {
  /** @type {Map<number, { cost: number, parent: number, first: number }>} */
  const best = new Map([[root, { cost: 0, parent: root, first: root }]]);
  const open = new Map(best);
  while (open.size) {
    const [router, way] = [...open].reduce((a, b) => (b[1].cost < a[1].cost ? b : a));
    open.delete(router);
    for (const { peer, cost } of neighbours(router)) {
      const offer = { cost: way.cost + cost, parent: router, first: router === root ? peer : way.first };
      const known = best.get(peer);
      const wins = !known || offer.cost < known.cost || (offer.cost === known.cost && offer.first === favourite?.(peer));
      if (wins && (!known || open.has(peer))) {
        best.set(peer, offer);
        open.set(peer, offer);
      }
    }
  }
  return best;
}
