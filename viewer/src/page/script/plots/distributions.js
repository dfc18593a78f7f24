// Histograms of the run's delays, gaps and sizes.

import { count, range } from '../dom.js';
import { quantity, roundStep } from './units.js';
/** @import { Axis, Bucket, Chart, Measured, Unit } from '../types.js' */

/** @type {[measure: string, title: string, along: string, unit: Unit][]} */
const DISTRIBUTIONS = [['delay', 'Delay', 'delay', 'seconds'], ['gap', 'Gaps between arrivals', 'gap', 'seconds'], ['size', 'Packet sizes', 'size', 'bytes']];
const MAX_BINS = 70;
/**
 * With at most this many buckets, the values are treated as discrete, and no bucket is split
 * between bins.
 */
const FEW_BUCKETS = 8;

/** @param {Measured} subject @returns {[Chart, Axis][]} */
export function histograms({ distributions }) {
  return DISTRIBUTIONS.flatMap(([measure, title, along, unit]) => {
    const buckets = distributions?.[measure];
    return buckets?.length ? [histogram(buckets, title, along, unit)] : [];
  });
}

/** @param {Bucket[]} buckets @param {string} title @param {string} along @param {Unit} unit @returns {[Chart, Axis]} */
function histogram(buckets, title, along, unit) {
  const total = buckets.reduce((sum, [, , number]) => sum + number, 0);
  const percentile = (/** @type {number} */ share) => {
    let left = total * share;
    const [low, high] = buckets.find(([, , number]) => (left -= number) <= 0) ?? buckets[buckets.length - 1];
    return (low + high) / 2;
  };
  const grain = unit === 'bytes' ? 1 : 1e-9;
  // Cut off a long thin tail, which would squeeze all other values into one bar.
  const end = Math.min(buckets[buckets.length - 1][1], 2 * percentile(0.995) || Infinity) + grain;
  const width = Math.max(grain, roundStep(end / MAX_BINS));
  const shares = range(0, Math.floor(end / width) + 2).map(() => 0);
  let beyond = 0;
  for (const [low, high, number] of buckets) {
    const middle = (low + high) / 2;
    const [from, until] = buckets.length <= FEW_BUCKETS ? [middle, middle + grain / 2] : [low, high + grain];
    if (until > shares.length * width) beyond += number;
    else for (const bin of range(Math.floor(from / width), Math.min(shares.length, Math.floor(until / width) + 1))) {
      shares[bin] += number / total * Math.max(0, Math.min(until, (bin + 1) * width) - Math.max(from, bin * width)) / (until - from);
    }
  }
  const marks = Object.entries({ median: 0.5, '95%': 0.95, '99%': 0.99 })
    .map(([sign, share]) => ({ at: percentile(share), sign, words: `${sign}: about ${quantity(unit, percentile(share), 2)}` }))
    .filter((mark, at, all) => mark.at !== all[at - 1]?.at);
  const note = beyond ? `${beyond.toLocaleString('en')} off the axis, up to ${quantity(unit, buckets[buckets.length - 1][1], 2)}` : '';
  return [
    { title, unit: 'share', counts: '', bars: true, note, series: [{ name: `share of ${count(total, along === 'gap' ? 'gap' : 'packet')}`, values: shares }] },
    { title: along, unit, edges: range(0, shares.length + 1).map((at) => at * width), marks },
  ];
}
