// The message list's filter. A message must match every word.

import { range } from './dom.js';
/** @import { Run } from './run.js' */

/**
 * The indices of the messages that match.
 * @param {Run} run @param {string} filter
 */
export function filterMessages(run, filter) {
  const tests = (filter.toLowerCase().match(/(?:[^\s"]|"[^"]*"?)+/g) ?? []).map((word) => {
    const negated = word.length > 1 && word.startsWith('-');
    const test = testFor(run, word.slice(negated ? 1 : 0).replaceAll('"', ''));
    return (/** @type {number} */ place) => test(place) !== negated;
  });
  return range(0, run.messages.length).filter((place) => tests.every((test) => test(place)));
}

/** @param {Run} run @param {string} word @returns {(place: number) => boolean} */
function testFor(run, word) {
  const { step, from, to, body, kind, kinds, summary, delay, firstId } = run.messages.columns;
  const [, key, value = ''] = /^(\w+):(.*)$/.exec(word) ?? [];
  const id = [...run.routers.values()].find((router) => router.name.toLowerCase() === value)?.id;
  const names = kinds.map((name) => name.toLowerCase());
  if (key === 'from') return (place) => from[place] === id;
  if (key === 'to') return (place) => to[place] === id;
  if (key === 'router') return (place) => from[place] === id || to[place] === id;
  if (key === 'kind') return (place) => names[kind[body[place]]] === value;
  if (key === 'is' && value === 'lost') return (place) => !delay[place] || run.messages.lostIn.has(firstId + place);
  if (key === 'step') {
    const [first, last = first] = value.split('..');
    return (place) => step[place] >= Number(first || -Infinity) && step[place] <= Number(last || Infinity);
  }
  const holds = summary.map((text, at) => text.toLowerCase().includes(word) || names[kind[at]].includes(word));
  return (place) => holds[body[place]];
}
