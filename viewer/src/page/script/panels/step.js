// Everything that happened in the current step.

import { fill, html } from '../dom.js';
import { sameRoute } from '../history.js';
import { firstOf, messageLines, nothing, routerButton, section, table, tableRow } from '../widgets.js';
import { describeRoute } from './router.js';
/** @import { Panel } from '../types.js' */
/** @import { View } from '../view.js' */

/** @param {View} view @returns {Panel} */
export function stepPanel(view) {
  const { run } = view;
  const element = html('div', { class: 'scroll' });

  /** @param {number} step */
  function routeChanges(step) {
    return [...run.routers.keys()].filter((router) => run.routes.changedIn(router, step)).flatMap((router) => {
      const { routes } = run.routes.of(router);
      return [...routes.all.keys()]
        .map((dest) => ({ router, dest, was: routes.at(dest, step - 1), now: routes.at(dest, step) }))
        .filter(({ was, now }) => !sameRoute(was, now));
    });
  }

  function draw() {
    const { step } = view;
    const [events, violations] = [run.eventTexts.get(step) ?? [], run.violations.get(step) ?? []];
    const [changes, sent] = [routeChanges(step), run.messages.sentIn(step)];
    const lost = run.messages.around(step).filter((message) => message.lost === step && message.sent < step);
    const due = run.facts.expectations.filter(([at]) => at === step);
    fill(element,
      section('Events', '', events.length ? firstOf(events, (words) => html('p', {}, words), 20) : nothing('None in this step.')),
      run.facts.converged.includes(step) && section('Converged', '', html('p', { id: 'settled' }, 'The routers converged in this step.')),
      due.length > 0 && section('Expectations', due.length, firstOf(due, ([, expected, instead]) => (instead === null
        ? html('p', { class: 'expectation good' }, `✓ ${expected}`)
        : html('p', { class: 'expectation bad' }, `≠ ${expected}; found ${instead}`)), 20)),
      violations.length > 0 && section('Violations', violations.length,
        firstOf(violations, ([router, words]) => html('p', { class: 'odd' }, '! Router ', routerButton(view, router), ` ${words}`), 20)),
      section('Route changes', changes.length, !changes.length ? nothing('No table changed.') : table(['Router', 'To', 'Was', 'Now'],
        firstOf(changes, ({ router, dest, was, now }) => tableRow('', [routerButton(view, router), run.name(dest), describeRoute(run, was), describeRoute(run, now)]), 12))),
      lost.length > 0 && section('Lost on the way', lost.length, messageLines(view, lost)),
      section('Sent', sent.length, sent.length ? messageLines(view, sent) : nothing('No message was sent.')));
  }
  return { id: 'step', title: 'Step', element, draw };
}
