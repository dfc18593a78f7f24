// The run's messages. A message is identified by its index among the messages in the page.

import { block } from './blocks.js';
import { range } from './dom.js';
import { countUpTo } from './history.js';
/** @import { Content, MessageColumns } from './types.js' */

/** @typedef {ReturnType<Messages['get']>} Message */

export class Messages {
  /** @param {MessageColumns} columns */
  constructor(columns) {
    this.columns = columns;
    this.length = columns.step.length;
    this.lostIn = new Map(columns.lost);
    this.corrupted = new Set(columns.corrupted);
    this.longestDelay = columns.delay.reduce((a, b) => Math.max(a, b), 1);
    /** A letter for each kind, so that colour is not all that tells them apart. @type {string[]} */
    this.letters = [];
    const taken = new Set();
    for (const kind of columns.kinds) {
      const letter = [...kind.toUpperCase(), ...'123456789'].find((candidate) => /\w/.test(candidate) && !taken.has(candidate)) ?? '?';
      taken.add(letter);
      this.letters.push(letter);
    }
  }

  /** @param {number} place */
  get(place) {
    const { firstId, step, from, to, link, delay, body, kind, kinds, summary } = this.columns;
    const [id, sent, sort] = [firstId + place, step[place], kind[body[place]]];
    return {
      place, id, sent, sort,
      from: from[place],
      to: to[place],
      link: link[place],
      due: sent + delay[place],
      lost: delay[place] ? this.lostIn.get(id) : sent,
      corrupted: this.corrupted.has(id),
      kind: kinds[sort],
      summary: summary[body[place]],
    };
  }

  /** @param {number} id */
  withId(id) {
    const place = id - this.columns.firstId;
    return Number.isInteger(place) && place >= 0 && place < this.length ? this.get(place) : undefined;
  }

  /** How many were sent up to the end of `step`. @param {number} step */
  upTo(step) {
    return countUpTo(this.columns.step, step);
  }

  /** @param {number} step */
  sentIn(step) {
    return range(this.upTo(step - 1), this.upTo(step)).map((place) => this.get(place));
  }

  /**
   * The messages that were sent by `step`, and had neither arrived nor been lost before it.
   * @param {number} step
   */
  around(step) {
    const { step: sent, delay } = this.columns;
    return range(this.upTo(step - this.longestDelay - 1), this.upTo(step))
      .filter((place) => sent[place] + delay[place] >= step)
      .map((place) => this.get(place))
      .filter((message) => (message.lost ?? step) >= step);
  }

  /**
   * The message's content, or undefined while it is being decompressed.
   * @param {number} place
   */
  content(place) {
    const { body, bodiesPerBlock } = this.columns;
    const contents = /** @type {Content[] | undefined} */ (block(`bodies-${Math.floor(body[place] / bodiesPerBlock)}`));
    return contents?.[body[place] % bodiesPerBlock];
  }
}
