// Which plots a subject has over time.

import { greatest } from '../measures.js';
import { LOOKS } from './shapes.js';
/** @import { Measures } from '../measures.js' */
/** @import { Chart, Measured } from '../types.js' */

const ROWS = 10;
/** @type {Record<string, string>} */
const CAUSES = {
  lost_queue: 'full queue', lost_wred: 'WRED', lost_buffer: 'full buffer', lost_noise: 'noise', lost_down: 'link or router down',
  lost_no_route: 'no route', lost_hop_limit: 'hop limit', lost_misdelivered: 'misdelivered', lost_overload: 'overload',
  lost_label: 'unknown label', lost_stack: 'too many labels',
};

/** The causes of loss, by measure, in words. @param {Measures} measures */
export function lossCauses(measures) {
  const names = Object.keys(measures.packed.units).filter((name) => name.startsWith('lost_'));
  return Object.fromEntries(names.map((name) => [name, CAUSES[name] ?? name.slice('lost_'.length).replaceAll('_', ' ')]));
}

/**
 * A cost applies in the period after the one in which it was measured.
 * @param {Chart} chart @returns {Chart}
 */
function inForce(chart) {
  return { ...chart, series: chart.series.map(({ name, values }) => ({ name, values: [null, ...values.slice(0, -1)] })) };
}

/**
 * The subject's charts over time. Empty charts are left out.
 * @param {Measures} measures @param {Measured} subject @returns {Chart[]}
 */
export function chartsOverTime(measures, subject) {
  const { units } = measures.packed;

  /** Several measures of the subject. @param {string} title @param {Record<string, string>} names @returns {Chart} */
  function own(title, names, counts = 'packets', bars = false) {
    const series = Object.entries(names).flatMap(([measure, name]) => (subject.series[measure] ? [{ name, values: subject.series[measure] }] : []));
    return { title, unit: units[Object.keys(names)[0]], counts, bars, series };
  }

  /**
   * One measure, for the subjects with its highest values.
   * @param {string} title @param {string} measure @param {Measured[]} among @returns {Chart}
   */
  function across(title, measure, among, counts = 'packets', most = LOOKS) {
    const all = among.flatMap(({ name, series }) => (series[measure] ? [{ name, values: series[measure] }] : []));
    const sums = new Map(all.map((line) => [line, line.values.reduce((/** @type {number} */ sum, value) => sum + (value ?? 0), 0)]));
    const highest = new Set(all.toSorted((a, b) => (sums.get(b) ?? 0) - (sums.get(a) ?? 0)).slice(0, most));
    const note = all.length > most ? `the highest ${most} of ${all.length}` : '';
    return { title, unit: units[measure], counts, note, series: all.filter((line) => highest.has(line)) };
  }

  const [flows, links] = [measures.ofKind('flow').filter((flow) => flow.probed), measures.ofKind('link')];
  const classes = measures.ofKind('queue').filter((queue) => subject.kind === 'link' && queue.link === subject.link && queue.from === subject.from);
  const lost = own('Lost', lossCauses(measures), 'packets', true);
  const delay = own('Delay', { delay: 'mean', delay_p50: 'median', delay_p95: '95%', delay_p99: '99%' });
  const throughput = own('Throughput', { throughput: 'delivered', goodput: 'goodput' });
  if (!subject.series.retransmissions) throughput.series.splice(1);
  const byFlow = flows.length > 1;
  const charts = subject.kind === 'network' ? [
    byFlow && flows.length <= LOOKS ? across('Throughput', 'throughput', flows) : throughput,
    lost,
    { ...across('Utilisation', 'utilisation', links, '', ROWS), rows: true },
    inForce(across('Link cost', 'cost', links.filter(({ series }) => new Set(series.cost).size > 1), 'cost')),
    byFlow && across('Mean delay', 'delay', flows),
    delay,
    across('Queue length', 'queue_packets', links.filter(({ series }) => greatest(series.queue_packets ?? []) >= 0.5)),
    byFlow ? across('Jitter', 'jitter', flows) : own('Jitter', { jitter: 'mean' }),
    own('Retransmissions', { retransmissions: 'all flows' }, 'packets', true),
    across('Utilisation by routing', 'routing_utilisation', links),
    own('Route changes', { route_changes: 'toward the flows’ targets' }, 'changes', true),
  ] : [
    own('Utilisation', { utilisation: 'data', routing_utilisation: 'routing' }),
    classes.length > 1 ? across('Throughput', 'throughput', classes) : throughput,
    own('Queue length', { queue_packets: 'mean', queue_packets_max: 'most' }),
    delay,
    lost,
    own('Jitter', { jitter: 'mean' }),
    own('Retransmissions', { retransmissions: 'sent again' }, 'packets', true),
    own('Round trip', { round_trip: 'to the acknowledgement', response_time: 'to the whole reply' }),
    inForce(own('Link cost', { cost: 'as told to the router' }, 'cost')),
  ];
  return charts.flatMap((chart) => (chart && chart.series.some(({ values }) => greatest(values) > 0) ? [chart] : []));
}
