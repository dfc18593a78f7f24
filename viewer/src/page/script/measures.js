// The measures of the run's traffic, by period.

import { countUpTo } from './history.js';
/** @import { Measured, MeasuresBlock } from './types.js' */

/** A link counts as saturated if it is busy for at least this fraction of the time. */
export const FULL = 0.95;

export class Measures {
  /** @param {MeasuresBlock} packed @param {number} stepUs */
  constructor(packed, stepUs) {
    this.packed = packed;
    this.stepNs = Math.max(1, stepUs) * 1000;
    this.subjects = packed.subjects;
    this.network = packed.subjects[0];
    /** The boundaries of the periods, in seconds. */
    this.edges = packed.edges.map((nanos) => nanos / 1e9);
    this.periods = packed.edges.length - 1;
  }

  /** @param {Measured['kind']} kind */
  ofKind(kind) {
    return this.subjects.filter((subject) => subject.kind === kind);
  }

  /** @param {number} step */
  seconds(step) {
    return step * this.stepNs / 1e9;
  }

  /**
   * The period in which the step begins. The step that ends the traffic belongs to the last period,
   * and other steps outside the traffic have none.
   * @param {number} step
   */
  periodAt(step) {
    if (step === this.stepOf(this.periods)) return this.periods - 1;
    const period = countUpTo(this.packed.edges, step * this.stepNs) - 1;
    return period >= 0 && period < this.periods ? period : undefined;
  }

  /** The first step that begins in the period. @param {number} period */
  stepOf(period) {
    return Math.ceil(this.packed.edges[period] / this.stepNs);
  }

  /** The step with the highest loss, or else the middle of the traffic. */
  get notableStep() {
    const lost = this.network.series.lost ?? [];
    const most = greatest(lost);
    return this.stepOf(most > 0 ? lost.indexOf(most) : Math.floor(this.periods / 2));
  }
}

/** @param {(number | null)[]} values */
export function greatest(values) {
  return values.reduce((/** @type {number} */ most, value) => Math.max(most, value ?? 0), 0);
}

/**
 * The subject's name in the URL.
 * @param {Measured} subject
 */
export function subjectKey({ kind, name }) {
  return `${kind} ${name}`;
}
