// Numbers with their units, and round numbers for axes.

/** @import { Unit } from '../types.js' */

/** The multiples of each unit, from the greatest down. @type {Record<Unit, [size: number, symbol: string][]>} */
const MULTIPLES = {
  count: [[1, '']],
  mean: [[1, '']],
  bytes: [[1, 'bytes']],
  share: [[0.01, '%']],
  seconds: [[1, 's'], [1e-3, 'ms'], [1e-6, 'µs'], [1e-9, 'ns']],
  rate: [[1e9, 'Gbps'], [1e6, 'Mbps'], [1e3, 'kbps'], [1, 'bps']],
};

/** The multiple that suits `value`. @param {Unit} unit @param {number} value */
export function multipleFor(unit, value) {
  const all = MULTIPLES[unit];
  return all.find(([size]) => (value || 1) >= size) ?? all[all.length - 1];
}

/** @param {number} value */
export function figure(value, digits = 4) {
  return value.toLocaleString('en', { maximumSignificantDigits: digits });
}

/** @param {Unit} unit @param {number | null | undefined} value */
export function quantity(unit, value, digits = 4) {
  if (value === null || value === undefined) return '–';
  if (unit === 'mean' && value > 0 && value < 0.01) return '<0.01';
  const [size, symbol] = multipleFor(unit, value);
  return `${figure(value / size, unit === 'count' ? 16 : digits)}${['', '%'].includes(symbol) ? '' : ' '}${symbol}`;
}

/**
 * Formats a range, such as `2 to 2.02 s`.
 * @param {Unit} unit @param {number} from @param {number} until
 */
export function formatRange(unit, from, until) {
  return `${figure(from / multipleFor(unit, until)[0], 7)} to ${quantity(unit, until, 7)}`;
}

/**
 * The smallest of 1, 2 or 5 times a power of ten that is at least `rough`.
 * @param {number} rough
 */
export function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough * 0.999) ?? 10);
}
