// The measures of the whole run, in tables.

import { html } from '../dom.js';
import { subjectKey } from '../measures.js';
import { firstOf, nothing, section, table, tableRow } from '../widgets.js';
import { lossCauses } from './charts.js';
import { quantity, formatRange } from './units.js';
/** @import { Measures } from '../measures.js' */
/** @import { Measured } from '../types.js' */
/** @import { View } from '../view.js' */

const FLOW_TOTALS = {
  sent: 'Sent', lost: 'Lost', throughput: 'Throughput', delay: 'Delay', delay_p99: '99%', jitter: 'Jitter',
  retransmissions: 'Resent', transfer_time: 'Transfer', response_time: 'Response',
};
const QUEUE_TOTALS = { sent: 'Offered', lost: 'Lost', throughput: 'Throughput', wait: 'Wait', queue_packets: 'Queue', queue_packets_max: 'Most' };

/**
 * A one-line summary of the subject.
 * @param {Measured} subject
 */
export function totalsLine({ totals: { sent, lost, loss, throughput, delay } }) {
  if (sent === undefined) return [];
  return [[quantity('count', sent), 'packets'], [quantity('count', lost), lost ? `lost (${quantity('share', loss, 2)})` : 'lost'],
    [quantity('rate', throughput), 'delivered'], [quantity('seconds', delay), 'mean delay']]
    .map(([value, words]) => html('span', {}, html('b', {}, value), ` ${words}`));
}

/** @param {View} view @param {Measures} measures */
export function totalsTables(view, measures) {
  const { network, packed: { ledger, units, warm }, edges } = measures;
  if (!ledger) return [nothing('This page ends before the traffic did, so it has no totals.')];
  /** @param {string} title @param {Measured[]} subjects @param {Record<string, string>} headings */
  function totals(title, subjects, headings) {
    const columns = Object.keys(headings).filter((measure) => measure === 'lost' || subjects.some((subject) => subject.totals[measure]));
    const name = (/** @type {Measured} */ subject) => (subject.probed
      ? html('button', { class: 'link', onclick: () => view.set({ of: subjectKey(subject), plots: null }) }, subject.name) : subject.name);
    return subjects.length > 0 && section(title, '', html('div', { class: 'totals', id: `totals-${title.toLowerCase()}` },
      table(['', ...columns.map((column) => headings[column])],
        firstOf(subjects, (subject) => tableRow('', [name(subject), ...columns.map((measure) => quantity(units[measure], subject.totals[measure], 3))]), 50))));
  }
  const flows = measures.ofKind('flow');
  const links = measures.ofKind('link').filter((link) => link.totals.sent).sort((a, b) => b.totals.utilisation - a.totals.utilisation);
  // With one class, a queue's measures are its link's.
  const queues = measures.ofKind('queue').filter((queue) => queue.totals.sent)
    .filter(({ link, from }, at, all) => [all[at - 1], all[at + 1]].some((adjacent) => adjacent?.link === link && adjacent?.from === from));
  const causes = Object.entries(lossCauses(measures)).filter(([measure]) => network.totals[measure]);
  return [
    totals('Flows', flows.length > 1 ? [...flows, network] : flows, FLOW_TOTALS),
    causes.length > 0 && html('p', { id: 'causes' }, `Lost: ${causes.map(([measure, words]) => `${words} ${quantity('count', network.totals[measure])}`).join(', ')}.`),
    totals('Links', links, { utilisation: 'Data', routing_utilisation: 'Routing', ...QUEUE_TOTALS }),
    totals('Queues', queues, QUEUE_TOTALS),
    warm / 1e9 > edges[0] && nothing(`The warm-up, ${formatRange('seconds', edges[0], warm / 1e9)}, is left out.`),
  ];
}
