// The label-switched paths at any step, and the paths that packets take through the label tables.

import { Histories } from './history.js';
/** @import { Cargo, LabelHop, LabelsBlock, ReportedPath, Trail } from './types.js' */

/**
 * A path to list and to draw.
 * @typedef {object} Lsp
 * @property {string} name
 * @property {number} from
 * @property {Pick<LabelHop, 'from' | 'to' | 'link'>[]} hops
 * @property {Cargo} [cargo] The FEC that it carries.
 * @property {Trail} [trail]
 * @property {ReportedPath} [report]
 */

export class Labels {
  /** @type {Histories<Cargo, Trail | null>} */
  #trails = new Histories();
  /** @type {Histories<number, ReportedPath[]>} */
  #reports = new Histories();
  /** @type {Map<string, number>} */
  #looks = new Map();

  /** @param {LabelsBlock} packed */
  constructor({ trails, paths, end }) {
    this.end = end ?? Infinity;
    this.packetClasses = trails.map(([cargo]) => cargo);
    for (const [cargo, versions] of trails) for (const [step, trail] of versions) this.#trails.set(cargo, step, trail);
    for (const [router, versions] of Object.entries(paths)) {
      for (const [step, reports] of versions) {
        this.#reports.set(Number(router), step, reports);
        for (const { name } of reports) this.look({ name, from: Number(router) });
      }
    }
    const versions = [...trails.map(([, all]) => all), ...Object.values(paths)];
    /** The steps in which a label-switched path or a packet's path changes. */
    this.steps = [...new Set(versions.flatMap((all) => all.map(([step]) => step)))].sort((a, b) => a - b);
    this.#trails.all.forEach((_, cargo) => cargo.kind === 'FEC' && this.look(cargo));
  }

  /**
   * The index of a path's style, which stays the same throughout the run.
   * @param {{ name: string, from: number }} path
   */
  look({ name, from }) {
    const key = `${from} ${name}`;
    if (!this.#looks.has(key)) this.#looks.set(key, this.#looks.size);
    return this.#looks.get(key) ?? 0;
  }

  /** @param {Cargo} cargo @param {number} step */
  trail(cargo, step) {
    return step < this.end ? this.#trails.at(cargo, step) ?? undefined : undefined;
  }

  /**
   * The paths at `step`. Each active FEC is traced through the tables, and named after the reported
   * path that matches. Other paths are shown as their ingress routers report them.
   * @param {number} step @returns {Lsp[]}
   */
  paths(step) {
    if (step >= this.end) return [];
    const unmatched = new Map([...this.#reports.all.keys()].map((router) => [router, [...this.#reports.at(router, step) ?? []]]));
    const ofFecs = this.packetClasses.flatMap((cargo) => {
      const trail = cargo.kind === 'FEC' && this.trail(cargo, step);
      if (!trail) return [];
      const reports = unmatched.get(cargo.from) ?? [];
      const fitting = reports.filter((candidate) => goesAlong(candidate, trail));
      // If several paths take the same route, the tables do not show which one carries the FEC.
      const [report] = fitting.length === 1 ? reports.splice(reports.indexOf(fitting[0]), 1) : [];
      return [{ name: report?.name ?? cargo.name, from: cargo.from, hops: trail.hops, cargo, trail, report }];
    });
    const others = [...unmatched].flatMap(([from, reports]) => reports.map((report) =>
      ({ name: report.name, from, report, hops: report.route.slice(1).map((to, at) => ({ from: report.route[at], to, link: -1 })) })));
    return [...ofFecs, ...others].sort((a, b) => this.look(a) - this.look(b));
  }

  /** Among the first changes, the first step with the most paths up. */
  get notableStep() {
    const counts = this.steps.slice(0, 300).map((step) => this.paths(step).filter((path) => path.hops.length).length);
    return this.steps.at(counts.indexOf(Math.max(...counts)));
  }
}

/** A reported route leaves out the routers inside a tunnel. @param {ReportedPath} report @param {Trail} trail */
function goesAlong({ route }, { hops, last, arrives }) {
  let next = 1;
  for (const { to } of hops) if (to === route[next]) next++;
  return arrives && next === route.length && route.at(-1) === last;
}
