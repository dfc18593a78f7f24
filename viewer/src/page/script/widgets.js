// Parts that the panels share.

import { count, html } from './dom.js';
import { KIND_COLOURS } from './traffic.js';
/** @import { Child } from './dom.js' */
/** @import { Message } from './messages.js' */
/** @import { Run } from './run.js' */
/** @import { View } from './view.js' */

/** @param {string} title @param {Child} aside @param {(Child | Child[])[]} children */
export function section(title, aside, ...children) {
  return html('section', {}, html('h2', {}, title, html('small', {}, aside)), ...children);
}

/** @param {string} text */
export function nothing(text) {
  return html('p', { class: 'empty' }, text);
}

/**
 * The first `most` items, with a button for more.
 * @template T
 * @param {T[]} items @param {(item: T) => HTMLElement} show
 * @returns {HTMLElement[]}
 */
export function firstOf(items, show, most = 300) {
  const shown = items.slice(0, most).map(show);
  if (items.length <= most) return shown;
  const button = html('button', { class: 'link', onclick: () => more.replaceWith(...firstOf(items.slice(most), show)) }, `${count(items.length - most, 'other')}…`);
  const more = shown[0].matches('tr') ? html('tr', {}, html('td', { colspan: 99 }, button)) : html('div', {}, button);
  return [...shown, more];
}

/** @param {string[]} headings @param {HTMLElement[]} rows */
export function table(headings, rows) {
  return html('table', {}, html('thead', {}, html('tr', {}, headings.map((heading) => html('th', {}, heading)))), html('tbody', {}, rows));
}

/** @param {string} style @param {Child[]} cells */
export function tableRow(style, cells) {
  return html('tr', { class: style }, cells.map((cell) => html('td', {}, cell)));
}

/** @param {Run} run @param {number} sort */
export function kindTag(run, sort) {
  return html('span', { class: `kind kind-${sort % KIND_COLOURS}` }, html('b', {}, run.messages.letters[sort]), run.messages.columns.kinds[sort]);
}

/** @param {Run} run @param {Message} message */
export function messageCells(run, message) {
  const faultText = message.lost === undefined ? message.corrupted && 'damaged ' : 'lost ';
  return [
    html('span', { class: 'ends' }, `${run.name(message.from)} ${message.lost === undefined ? '→' : '↛'} ${run.name(message.to)}`),
    kindTag(run, message.sort),
    html('span', { class: 'gist' }, faultText && html('b', { class: 'bad' }, faultText), message.summary),
  ];
}

/** Lines that open in the message list. @param {View} view @param {Message[]} messages */
export function messageLines(view, messages) {
  return firstOf(messages, (message) =>
    html('button', { class: 'message', onclick: () => view.set({ panel: 'messages', message: message.id }) }, messageCells(view.run, message)), 20);
}

/** @param {View} view @param {number} router */
export function routerButton(view, router) {
  return html('button', { class: 'link', onclick: () => view.set({ panel: 'router', router }) }, view.run.name(router));
}

/**
 * A menu of routers. The caller must keep its value up to date.
 * @param {View} view @param {string} label
 */
export function routerMenu(view, label) {
  return html('select', { 'aria-label': label, onchange: (event) => view.set({ router: event.target.value }) },
    [...view.run.routers.values()].map(({ id, name }) => html('option', { value: id }, name)));
}
