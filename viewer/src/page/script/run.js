// The recorded run, and queries on it.

import { Histories, RouteHistory, countUpTo } from './history.js';
import { Labels } from './labels.js';
import { Measures } from './measures.js';
import { Messages } from './messages.js';
/** @import { Dest, RunBlock } from './types.js' */

export class Run {
  /** @type {Histories<number, boolean>} */
  running = new Histories();
  /** @type {Histories<number, boolean>} */
  working = new Histories();
  /** @type {Histories<string, number>} */
  #costs = new Histories();
  /**
   * The link delays over time, by link and router.
   * @type {Histories<string, number>}
   */
  delays = new Histories();
  /** @type {Histories<string, boolean>} */
  #plugged = new Histories();
  /** @type {Map<number, number[]>} */
  #linksOf = new Map();

  /** @param {RunBlock} packed */
  constructor({ facts, network, steps, routes, expected, messages, measures, labels, omissions }) {
    this.facts = facts;
    this.steps = steps;
    this.omissions = omissions;
    this.routers = new Map(network.routers.map((router) => [router.id, router]));
    this.links = network.links;
    this.routes = new RouteHistory(routes);
    this.expected = expected && new RouteHistory(expected);
    this.messages = new Messages(messages);
    this.measures = measures && new Measures(measures, facts.stepUs);
    this.labels = labels && new Labels(labels);
    this.eventTexts = new Map(facts.eventTexts);
    this.violations = new Map(facts.violations);
    this.unreported = new Map(facts.unreported);
    this.eventSteps = [...this.eventTexts.keys()];

    for (const router of network.routers) this.#linksOf.set(router.id, []);
    this.links.forEach((link, id) => link.ends.forEach((end) => this.#linksOf.get(end.router)?.push(id)));
    for (const [step, changes] of facts.changes) {
      for (const change of changes) {
        if (change.type === 'router') this.running.set(change.router, step, change.up);
        else if (change.type === 'link') this.working.set(change.link, step, change.up);
        else if (change.type === 'cost') this.#costs.set(`${change.link} ${change.router}`, step, change.cost);
        else if (change.type === 'delay') this.delays.set(`${change.link} ${change.router}`, step, change.delay);
        else if (change.type === 'end') this.#plugged.set(`${change.link} ${change.router}`, step, change.up);
      }
    }
  }

  /** The slider's last stop at or before `step`. @param {number} step */
  indexOf(step) {
    return Math.max(0, countUpTo(this.steps, step) - 1);
  }

  /** @param {Dest} dest */
  name(dest) {
    return typeof dest === 'string' ? dest : this.routers.get(dest)?.name ?? String(dest | 0);
  }

  /** The routers that own a prefix, or the one with this id. @param {Dest} dest */
  owners(dest) {
    if (typeof dest === 'number') return [dest];
    return [...this.routers.values()].filter((router) => router.prefixes.includes(dest)).map((router) => router.id);
  }

  /** @param {number} link @param {number} router @param {number} step */
  cost(link, router, step) {
    return this.#costs.at(`${link} ${router}`, step) ?? this.links[link].ends.find((end) => end.router === router)?.cost ?? 0;
  }

  /** The routers that can use the link. @param {number} link @param {number} step */
  liveEnds(link, step) {
    if (!this.working.at(link, step)) return [];
    return this.links[link].ends.map((end) => end.router)
      .filter((router) => this.running.at(router, step) && this.#plugged.at(`${link} ${router}`, step) !== false);
  }

  /** @param {number} router @param {number} step */
  neighbours(router, step) {
    return (this.#linksOf.get(router) ?? []).flatMap((link) => {
      const ends = this.liveEnds(link, step);
      const peers = ends.includes(router) ? ends.filter((peer) => peer !== router) : [];
      return peers.map((peer) => ({ link, peer, cost: this.cost(link, router, step) }));
    });
  }

  /** The cheapest working link. @param {number} from @param {number} to @param {number} step */
  hop(from, to, step) {
    return this.neighbours(from, step).filter(({ peer }) => peer === to).sort((a, b) => a.cost - b.cost).at(0);
  }

  /** Every link that ever joins the two. @param {number} a @param {number} b */
  linksBetween(a, b) {
    return (this.#linksOf.get(a) ?? []).filter((link) => a !== b && this.links[link].ends.some((end) => end.router === b));
  }

  /** The step as a time; empty if that would only repeat its number. @param {number} step */
  time(step) {
    const micros = step * this.facts.stepUs;
    if ([0, 1e6].includes(this.facts.stepUs) || step < 0) return '';
    if (micros >= 1e6) return `${micros / 1e6} s`;
    return micros >= 1e3 ? `${micros / 1e3} ms` : `${micros} µs`;
  }
}
