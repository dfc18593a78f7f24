// Values over time. A step is found by binary search, so every seek is equally fast.

/** @import { Dest, Route, RouteChange } from './types.js' */

/** How many of the sorted `numbers` are at most `limit`. @param {number[]} numbers @param {number} limit */
export function countUpTo(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * A history for each key.
 * @template Key, Value
 */
export class Histories {
  /** @type {Map<Key, { steps: number[], values: Value[] }>} */
  all = new Map();

  /** Steps must come in order. @param {Key} key @param {number} step @param {Value} value */
  set(key, step, value) {
    const history = this.all.get(key) ?? { steps: [], values: [] };
    this.all.set(key, history);
    history.steps.push(step);
    history.values.push(value);
  }

  /** @param {Key} key @param {number} step @returns {Value | undefined} */
  at(key, step) {
    const history = this.all.get(key);
    return history?.values[countUpTo(history.steps, step) - 1];
  }

  /** The last step, up to `step`, that set the key. @param {Key} key @param {number} step @returns {number | undefined} */
  since(key, step) {
    const steps = this.all.get(key)?.steps;
    return steps?.[countUpTo(steps, step) - 1];
  }
}

/** Every router's routes over time. Each router's routes are indexed on first use. */
export class RouteHistory {
  /** @type {Map<number, { routes: Histories<Dest, Route | undefined>, steps: number[] }>} */
  #indexed = new Map();

  /** @param {Record<number, RouteChange[]>} changes */
  constructor(changes) {
    this.changes = changes;
  }

  /** @param {number} router */
  of(router) {
    let found = this.#indexed.get(router);
    if (!found) {
      found = { routes: new Histories(), steps: [] };
      for (const [step, dest, cost, hops] of this.changes[router] ?? []) {
        found.routes.set(dest, step, cost === undefined ? undefined : { cost, hops: hops ?? [] });
        if (found.steps.at(-1) !== step) found.steps.push(step);
      }
      this.#indexed.set(router, found);
    }
    return found;
  }

  /** @param {number} router @param {number} step */
  table(router, step) {
    const { routes } = this.of(router);
    /** @type {Map<Dest, Route>} */
    const table = new Map();
    for (const dest of routes.all.keys()) {
      const route = routes.at(dest, step);
      if (route) table.set(dest, route);
    }
    return table;
  }

  /** @param {number} router @param {number} step */
  changedIn(router, step) {
    const { steps } = this.of(router);
    return steps[countUpTo(steps, step) - 1] === step;
  }
}

/** @param {Route | undefined} a @param {Route | undefined} b */
export function sameRoute(a, b) {
  return a?.cost === b?.cost && String(a?.hops) === String(b?.hops);
}
