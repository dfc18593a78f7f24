// The reader's selections. They are stored in the URL's fragment, so a link or a reload shows the
// same view.

import { clamp } from './dom.js';
/** @import { Run } from './run.js' */

/** @typedef {Record<string, string | number | null>} Choices Null takes a choice back. */

export class View {
  #choices = new URLSearchParams();
  #saving = 0;
  /** @type {() => void} */
  onChange = () => {};

  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    this.#read();
    addEventListener('hashchange', () => {
      clearTimeout(this.#saving);
      this.#read();
      this.onChange();
    });
  }

  #read() {
    const { finding, failure } = this.run.facts;
    const focus = finding ?? failure;
    this.#choices = new URLSearchParams(location.hash.slice(1));
    if (focus && !this.#choices.has('step')) {
      this.#choices.set('step', String(focus.step));
      if (focus.router !== null && !this.#choices.has('router')) this.#choices.set('router', String(focus.router));
      if (!this.#choices.has('panel')) this.#choices.set('panel', focus.router === null ? 'step' : 'router');
    }
    const { measures, labels } = this.run;
    const notable = this.#choices.has('step') ? undefined : (measures ?? labels)?.notableStep;
    if (notable !== undefined) {
      this.#choices.set('step', String(notable));
      if (!this.#choices.has('panel')) this.#choices.set('panel', measures ? 'traffic' : 'labels');
    }
  }

  /** @param {string} name */
  text(name) {
    return this.#choices.get(name) ?? '';
  }

  /** @param {string} name */
  number(name) {
    return /^-?\d+$/.test(this.text(name)) ? Number(this.text(name)) : undefined;
  }

  /** @param {Choices} choices */
  set(choices) {
    for (const [name, value] of Object.entries(choices)) {
      if (value === null || value === '') this.#choices.delete(name);
      else this.#choices.set(name, String(value));
    }
    // Browsers limit how often the URL may change.
    clearTimeout(this.#saving);
    this.#saving = setTimeout(() => history.replaceState(null, '', `#${this.#choices}`), 120);
    this.onChange();
  }

  get index() {
    return this.run.indexOf(this.number('step') ?? -Infinity);
  }

  get step() {
    return this.run.steps[this.index];
  }

  get router() {
    const chosen = this.number('router') ?? NaN;
    return this.run.routers.has(chosen) ? chosen : this.run.routers.keys().next().value ?? 0;
  }

  /** @param {number} index */
  seek(index) {
    this.set({ step: this.run.steps[clamp(index, 0, this.run.steps.length - 1)] });
  }

  /**
   * Goes to the next or the previous of the sorted `steps`.
   * @param {number[]} steps @param {1 | -1} way
   */
  jump(steps, way) {
    const now = this.step;
    const step = way > 0 ? steps.find((stop) => stop > now) : steps.findLast((stop) => stop < now);
    if (step !== undefined) this.set({ step });
  }
}
