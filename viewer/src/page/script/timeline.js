// The time slider, its marks, and playback.

import { fill, html, range, svg } from './dom.js';
/** @import { Run } from './run.js' */
/** @import { View } from './view.js' */

const SPEEDS = [0.5, 1, 2, 4, 16];
const MILLIS_PER_STEP = 900;
const ICONS = {
  start: 'M3 3h2v10H3zM13 3v10L6 8z',
  back: 'M10.5 2.5 12 4 8 8l4 4-1.5 1.5L5 8z',
  play: 'M4.5 2.5v11L13.5 8z',
  pause: 'M4 3h3v10H4zM9 3h3v10H9z',
  forward: 'M5.5 2.5 4 4l4 4-4 4 1.5 1.5L11 8z',
  end: 'M11 3h2v10h-2zM3 3v10l7-5z',
};

/** @param {keyof ICONS} name */
function icon(name) {
  return svg('svg', { viewBox: '0 0 16 16', 'aria-hidden': 'true' }, svg('path', { d: ICONS[name] }));
}

export class Timeline {
  #timer = 0;

  /** @param {View} view */
  constructor(view) {
    const { steps } = view.run;
    /** @param {keyof ICONS} name @param {string} label @param {() => void} onclick */
    const button = (name, label, onclick) => html('button', { class: `icon ${name}`, title: label, 'aria-label': label, onclick }, icon(name));
    this.view = view;
    this.playButton = button('play', 'Play or pause', () => this.toggle());
    this.speed = html('select', { 'aria-label': 'Speed' }, SPEEDS.map((speed) => html('option', { value: speed, selected: speed === 1 }, `${speed}×`)));
    this.slider = html('input', { type: 'range', max: steps.length - 1, 'aria-label': 'Time', oninput: (event) => view.seek(event.target.valueAsNumber) });
    this.stepBox = html('input', { id: 'step', inputmode: 'numeric', onchange: (event) => view.set({ step: parseInt(event.target.value) || 0 }) });
    this.stepBox.style.width = `${String(steps.at(-1)).length + 3}ch`;
    this.clock = html('span', { class: 'faint' });
    // A width that changed with the time would move the slider under the pointer.
    if (view.run.time(1)) this.clock.style.width = `${2 * String(steps.at(-1)).length + 10}ch`;
    this.element = html('footer', {},
      html('div', { class: 'row' },
        button('start', 'First step', () => view.seek(0)),
        button('back', 'Step back', () => view.seek(view.index - 1)),
        this.playButton,
        button('forward', 'Step forward', () => view.seek(view.index + 1)),
        button('end', 'Last step', () => view.seek(Infinity)),
        this.speed),
      html('div', { class: 'track' }, timelineMarks(view.run), this.slider),
      html('div', { class: 'row clock' }, html('label', { for: 'step' }, 'Step'), this.stepBox, this.clock));
  }

  /** The duration of the messages' animation. */
  get slideMillis() {
    return this.#timer ? MILLIS_PER_STEP / Number(this.speed.value) : 350;
  }

  toggle() {
    const { view } = this;
    const atEnd = () => view.index === view.run.steps.length - 1;
    const advance = () => {
      this.#timer = setTimeout(advance, MILLIS_PER_STEP / Number(this.speed.value));
      view.seek(atEnd() ? 0 : view.index + 1);
      if (atEnd()) this.toggle();
    };
    fill(this.playButton, icon(this.#timer ? 'play' : 'pause'));
    if (!this.#timer) return advance();
    clearTimeout(this.#timer);
    this.#timer = 0;
  }

  draw() {
    const { run, index, step } = this.view;
    this.slider.value = String(index);
    this.slider.setAttribute('aria-valuetext', `step ${step}`);
    this.stepBox.value = String(step);
    fill(this.clock, `of ${run.steps.at(-1)}`, run.time(step) && ` · ${run.time(step)}`);
  }
}

/**
 * Draws bars for messages, ticks for events, dots for convergence, and icons for expectations and
 * errors.
 * @param {Run} run
 */
function timelineMarks(run) {
  const { steps, messages, facts } = run;
  const x = (/** @type {number} */ step) => Math.round(run.indexOf(step) / Math.max(1, steps.length - 1) * 1000);
  const bars = Math.min(steps.length, 250);
  const stops = range(0, bars).map((bar) => Math.floor(bar * steps.length / bars));
  const loads = stops.map((stop, bar) => messages.upTo((steps[stops[bar + 1]] ?? Infinity) - 1) - messages.upTo(steps[stop] - 1));
  const [most, width] = [Math.max(1, ...loads), Math.min(12, 700 / bars)];
  const load = loads.map((count, bar) => `M${x(steps[stops[bar]]) - width / 2} 22h${width}v${-20 * Math.sqrt(count / most)}h${-width}z`);
  const ticks = [...new Set(run.eventSteps.map(x))].map((at) => `M${at} 28v6`);
  const convergenceDots = [...new Set(facts.converged.map(x))].map((at) => `M${at} 31h0`);
  const unmet = new Set(facts.expectations.filter(([, , instead]) => instead !== null).map(([step]) => x(step)));
  const met = new Set(facts.expectations.map(([step]) => x(step)).filter((at) => !unmet.has(at)));
  /** @param {number} at @param {string} text @param {string} style */
  const sign = (at, text, style) => html('span', { class: style, style: `left:${at / 10}%` }, text);
  return html('div', { class: 'marks', 'aria-hidden': 'true' },
    svg('svg', { viewBox: '0 0 1000 36', preserveAspectRatio: 'none' },
      svg('path', { class: 'load', d: load.join('') }), svg('path', { class: `ticks ${ticks.length > 150 ? 'many' : ''}`, d: ticks.join('') }),
      convergenceDots.length <= 50 && svg('path', { class: 'convergenceDots', d: convergenceDots.join('') })),
    met.size <= 50 && [...met].map((at) => sign(at, '✓', 'good')),
    [...unmet].map((at) => sign(at, '≠', 'bad')),
    [...new Set([...run.violations.keys()].map((step) => Math.round(x(step) / 10) * 10))].map((at) => sign(at, '!', 'odd')),
    facts.finding && sign(x(facts.finding.step), '≠', 'bad'),
    facts.failure && sign(x(facts.failure.step), '✕', 'bad'));
}
