// The messages on the map, and their motion from one step to the next.

import { clamp, count, fill, svg } from './dom.js';
import { along, placed } from './geometry.js';
/** @import { NetworkMap } from './map.js' */
/** @import { Message } from './messages.js' */

/**
 * The fraction of its step at which the map is drawn when paused, so that messages just sent are
 * visible on their links.
 */
const REST = 0.32;
const FEW_TOKENS = 30;
const MAX_TOKENS = 1500;
export const KIND_COLOURS = 6;

export class Traffic {
  #shownIndex = -1;
  #frame = 0;
  #slideStart = -Infinity;

  /** @param {NetworkMap} map */
  constructor(map) {
    this.map = map;
  }

  /**
   * Animates the messages for one step forward. Any other move is drawn at once.
   * @param {boolean} hidden @param {number} millis
   */
  draw(hidden, millis) {
    const { run, index, step } = this.map.view;
    if (index !== this.#shownIndex) {
      const slides = index > 0 && index === this.#shownIndex + 1 && !matchMedia('(prefers-reduced-motion: reduce)').matches;
      [this.#slideStart, this.#shownIndex] = [slides ? performance.now() : -Infinity, index];
    }
    cancelAnimationFrame(this.#frame);
    const tokens = hidden ? [] : this.#tokens(step);
    fill(this.map.traffic, tokens.map((token) => token.element));
    const before = (run.steps[index - 1] ?? step) + REST;
    const move = () => {
      const done = Math.min(1, (performance.now() - this.#slideStart) / millis);
      // However many steps are skipped, the last part of the animation belongs to the new step.
      const arrival = 1 - REST;
      const clock = done < arrival ? before + (step - before) * done / arrival : step + done - arrival;
      for (const token of tokens) token.move(clock);
      if (done < 1) this.#frame = requestAnimationFrame(move);
    };
    move();
  }

  /** Messages that travel together share a token. @param {number} step */
  #tokens(step) {
    const { run } = this.map.view;
    /** @type {Map<string, Message[]>} */
    const groups = new Map();
    for (const message of run.messages.around(step)) {
      if (message.from === message.to || !run.routers.has(message.to)) continue;
      const key = `${message.from} ${message.to} ${message.link} ${message.sent} ${message.lost}`;
      if (groups.has(key)) groups.get(key)?.push(message);
      else if (groups.size < MAX_TOKENS) groups.set(key, [message]);
    }
    // In a flood, tokens shrink so that the network is still seen, and those of rare kinds lie on top.
    const shrink = clamp(Math.sqrt(FEW_TOKENS / groups.size), 0.5, 1);
    /** @type {number[]} */
    const counts = [];
    for (const [{ sort }] of groups.values()) counts[sort] = (counts[sort] ?? 0) + 1;
    return [...groups.values()].sort(([a], [b]) => counts[b.sort] - counts[a.sort])
      .flatMap((group) => this.#token(group, step, counts[group[0].sort] > FEW_TOKENS ? shrink : 1));
  }

  /** @param {Message[]} group @param {number} step @param {number} shrink */
  #token(group, step, shrink) {
    const { view, geometry } = this.map;
    if (!geometry) return [];
    const chosen = group.find((message) => message.id === view.number('message'));
    const { id, from, to, link, sent, due, lost, sort, kind, summary } = chosen ?? group[group.length - 1];
    const line = geometry.course(from, to, link);
    const size = geometry.size * (chosen ? 1 : shrink);
    const shape = svg('path', { d: 'M-8 -7H4L11 0L4 7H-8Z' });
    const more = group.length > 1 ? `\nand ${count(group.length - 1, 'other message')}` : '';
    const element = svg('g', {
      class: `token kind-${sort % KIND_COLOURS} ${lost === step ? 'lost' : ''} ${chosen ? 'chosen' : ''}`,
      onclick: () => view.set({ panel: 'messages', message: id }),
    },
    svg('title', {}, `${view.run.name(from)} → ${view.run.name(to)} ${kind}: ${summary}${lost === step ? ' (lost)' : ''}${more}`),
    shape,
    size > 0.5 && svg('text', {}, lost === step ? '✕' : view.run.messages.letters[sort]),
    group.length > 1 && shrink === 1 && size > 0.6 && svg('text', { class: 'times', y: -14 }, `×${group.length}`));
    /** @param {number} clock */
    function move(clock) {
      const flown = (Math.min(clock, lost !== undefined && lost > sent ? lost - 0.5 : Infinity) - sent) / Math.max(1, due - sent);
      const { point, heading } = along(line, flown, 9 * size);
      element.style.display = flown < 0 || flown >= 1 ? 'none' : '';
      element.setAttribute('transform', placed(point, size));
      shape.setAttribute('transform', `rotate(${heading})`);
    }
    return [{ element, move }];
  }
}
