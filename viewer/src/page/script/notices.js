// The notices at the top of the page: a wrong answer, a failure, a truncated trace, and anything
// left out.

import { html } from './dom.js';
/** @import { View } from './view.js' */

/** Goes to the first difference, or else to the failure. @param {View} view */
export function showFirstError(view, trouble = view.run.facts.finding ?? view.run.facts.failure) {
  if (trouble) view.set({ step: trouble.step, router: trouble.router, panel: trouble.router === null ? 'step' : 'router' });
}

/** @param {View} view */
export function notices(view) {
  const { run } = view;
  const { finding, failure, cut } = run.facts;
  /** @param {NonNullable<typeof finding | typeof failure>} trouble */
  const show = (trouble) => trouble.step <= (run.steps.at(-1) ?? 0) && html('button', { onclick: () => showFirstError(view, trouble) }, 'Go there');
  /** @param {string} title @param {string} text */
  const side = (title, text) => html('div', { class: 'side' }, html('span', { class: 'over' }, title), html('code', {}, text));
  const where = finding && [
    `step ${finding.step}`,
    finding.router !== null && `router ${run.name(finding.router)}`,
    finding.dest !== null && `route to ${run.name(finding.dest)}`,
  ].filter(Boolean).join(', ');
  return html('div', { class: 'notices' },
    finding && html('section', { class: 'notice bad', id: 'finding' },
      html('div', { class: 'words' }, html('strong', {}, `≠ First difference: ${where}`), finding.cause && html('p', {}, finding.cause)),
      side('Expected', finding.expected), side('Actual', finding.actual), show(finding)),
    failure && html('section', { class: 'notice bad', id: 'failure' },
      html('div', { class: 'words' },
        html('strong', {}, `✕ Router ${run.name(failure.router)}, step ${failure.step}: ${failure.cause}`),
        failure.help && html('p', {}, failure.help),
        failure.output && html('details', {}, html('summary', {}, 'Its last output'), html('pre', {}, failure.output))),
      show(failure)),
    run.expected && !finding && !failure && html('p', { class: 'notice good' }, `✓ No difference from what was expected${cut ? ', up to the cut' : ''}.`),
    cut && html('p', { class: 'notice odd' }, '! The trace was cut short: the run went on after the last step shown.'),
    run.omissions.length > 0 && html('p', { class: 'notice odd' }, `! This run is too large for one page. ${run.omissions.join(' ')}`));
}
