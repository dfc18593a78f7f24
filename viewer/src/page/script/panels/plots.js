// The traffic's measures: plots over time, distributions and totals.

import { fill, html } from '../dom.js';
import { subjectKey } from '../measures.js';
import { chartsOverTime } from '../plots/charts.js';
import { histograms } from '../plots/distributions.js';
import { Plot } from '../plots/plot.js';
import { hatchings } from '../plots/shapes.js';
import { totalsLine, totalsTables } from '../plots/totals.js';
import { nothing } from '../widgets.js';
/** @import { Axis, Measured, Overlay, Panel } from '../types.js' */
/** @import { View } from '../view.js' */

/** The plot modes, keyed by their names in the URL. */
const PLOT_MODES = { '': 'Over time', distributions: 'Distributions', totals: 'Totals' };

/** @param {View} view @returns {Panel | null} */
export function plotsPanel(view) {
  const { run, run: { measures } } = view;
  if (!measures) return null;
  const subjects = new Map(measures.subjects.filter((probed) => probed.probed).map((probed) => [subjectKey(probed), probed]));
  const menu = html('select', { 'aria-label': 'Measures of', onchange: (event) => view.set({ of: event.target.value }) },
    [...subjects].map(([key, { kind }]) => html('option', { value: key }, kind === 'network' ? 'The whole network' : key)));
  const modes = Object.entries(PLOT_MODES).map(([plots, title]) => html('button', { value: plots, onclick: () => view.set({ plots }) }, title));
  const body = html('div', { class: 'scroll plots' });
  const element = html('div', {}, html('div', { class: 'tools' }, menu, html('span', { class: 'grow' }), html('span', { class: 'modes' }, modes)), body, hatchings());
  new ResizeObserver(() => view.onChange()).observe(body);
  /** @type {Axis} */
  const time = {
    title: 'time', unit: 'seconds', edges: measures.edges, warm: measures.packed.warm / 1e9,
    marks: [...run.eventTexts].filter(([step]) => step > run.steps[0]).map(([step, words]) => ({ at: measures.seconds(step), sign: '◆', words: `◆ ${words.slice(0, 3).join('; ')}` })),
    pick: (period) => view.set({ step: measures.stepOf(period) }),
  };
  /** @type {Plot[]} */
  let timed = [];
  let shown = '';

  /** @param {Measured} subject @param {string} mode @param {number} width */
  const content = (subject, mode, width) => {
    timed = mode ? [] : chartsOverTime(measures, subject).map((chart) => new Plot(chart, time, width));
    if (mode === 'totals') return totalsTables(view, measures);
    const plots = mode ? histograms(subject).map(([chart, axis]) => new Plot(chart, axis, width)) : timed;
    return [html('p', { class: 'summary' }, totalsLine(subject)), ...plots.map((plot) => plot.element),
      nothing(!plots.length ? 'Nothing was measured here.' : mode ? `Of the whole run, less its warm-up.${subject.distributions?.size ? '' : ' For gaps and sizes, put a [[probe]] here.'}` : '◆ is an event, and ▲ the slider’s time. Click a plot to go there.')];
  };

  /** @returns {Overlay} */
  const draw = () => {
    const subject = subjects.get(view.text('of')) ?? measures.network;
    const mode = modes.find((option) => option.value === view.text('plots'))?.value ?? '';
    const width = Math.max(240, body.clientWidth - 28);
    [menu.value, menu.disabled] = [subjectKey(subject), mode === 'totals'];
    for (const button of modes) button.ariaPressed = String(button.value === mode);
    const wanted = `${menu.value} ${mode} ${width}`;
    if (shown !== wanted) fill(body, content(subject, mode, width));
    shown = wanted;
    for (const plot of timed) plot.showTime(measures.seconds(view.step));
    if (subject.kind !== 'flow' || subject.from === null || subject.to === null) return {};
    const routers = new Map(run.owners(subject.to).map((owner) => [owner, { style: 'target', note: 'target' }]));
    return { routers: routers.set(subject.from, { style: 'via', note: 'source' }) };
  };
  return { id: 'traffic', title: 'Traffic', element, draw };
}
