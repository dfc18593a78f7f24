// The filtered list of messages, and the selected message's fields and bytes. Only the visible rows
// are in the DOM.

import { clamp, count, fill, html, range } from '../dom.js';
import { filterMessages } from '../filter.js';
import { countUpTo } from '../history.js';
import { messageCells, nothing, section } from '../widgets.js';
/** @import { Message } from '../messages.js' */
/** @import { Run } from '../run.js' */
/** @import { Content, Field, Panel } from '../types.js' */
/** @import { View } from '../view.js' */

const LIST_ROW = 26;
const BYTES_SHOWN = 1 << 16;

/** @param {View} view @returns {Panel} */
export function messagesPanel(view) {
  const { run } = view;
  const filter = html('input', {
    type: 'search', id: 'filter', class: 'grow', 'aria-label': 'Filter', spellcheck: 'false',
    placeholder: 'Filter, as in from:1 kind:data step:5..9', title: 'from:1  to:2  router:3  kind:data  step:5..9  is:lost  word  -word',
    oninput: (event) => view.set({ filter: event.target.value }),
  });
  const [total, rows, detail] = [html('span', { class: 'faint', id: 'total' }), html('div'), html('div', { class: 'scroll detail' })];
  const list = html('div', { class: 'list', tabindex: 0, role: 'listbox', 'aria-label': 'Messages', onscroll: drawRows, onkeydown }, rows);
  const element = html('div', {}, html('div', { class: 'tools' }, filter, total), list, detail);
  const digits = Math.max(3, String(run.steps.at(-1)).length);
  /** @type {number[]} */
  let places = [];
  /** @type {{ filter?: string, step?: number, message?: number, content?: Content }} */
  let shown = {};
  const chosen = () => run.messages.withId(view.number('message') ?? -1);
  const choose = (/** @type {Message} */ { id, sent }) => view.set({ message: id, step: sent });

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!way || event.shiftKey || !places.length) return;
    event.preventDefault();
    const at = countUpTo(places, chosen()?.place ?? run.messages.upTo(view.step - 1) - 1) - 1;
    choose(run.messages.get(places[clamp(at + way, 0, places.length - 1)]));
  }

  function drawRows() {
    const first = Math.max(0, Math.floor(list.scrollTop / LIST_ROW) - 3);
    const [step, selected] = [view.step, chosen()?.id];
    fill(rows, range(first, Math.min(places.length, first + Math.ceil(list.clientHeight / LIST_ROW) + 7)).map((at) => {
      const message = run.messages.get(places[at]);
      return html('div', {
        id: `message-${message.id}`, role: 'option', 'aria-selected': String(message.id === selected), style: `top:${at * LIST_ROW}px`,
        class: `message ${message.sent === step ? 'now' : ''} ${message.id === selected ? 'chosen' : ''}`,
        onclick: () => choose(message),
      }, html('span', { class: 'when', style: `min-width:${digits + 1}ch` }, message.sent), messageCells(run, message));
    }));
    list.setAttribute('aria-activedescendant', selected === undefined ? '' : `message-${selected}`);
  }

  function draw() {
    const message = chosen();
    const now = { filter: view.text('filter'), step: view.step, message: message?.id, content: message && run.messages.content(message.place) };
    if (now.filter !== shown.filter) {
      places = filterMessages(run, now.filter);
      filter.value = now.filter;
      rows.style.height = `${places.length * LIST_ROW}px`;
      fill(total, now.filter && `${places.length.toLocaleString('en')} of `, count(run.messages.length, 'message'));
    }
    if (now.message !== shown.message || now.content !== shown.content || !detail.firstChild) {
      fill(detail, message ? messageDetail(run, message, now.content) : nothing('Choose a message to see its fields and bytes.'));
    }
    if (message && now.message !== shown.message) {
      const top = (countUpTo(places, message.place) - 1) * LIST_ROW;
      list.scrollTop = clamp(list.scrollTop, top + LIST_ROW - list.clientHeight, top);
    } else if (now.step !== shown.step || now.filter !== shown.filter) {
      list.scrollTop = (countUpTo(places, run.messages.upTo(now.step - 1) - 1) - 2) * LIST_ROW;
    }
    shown = now;
    drawRows();
  }
  return { id: 'messages', title: 'Messages', element, draw };
}

/** @param {Run} run @param {Message} message @param {Content | undefined} content */
function messageDetail(run, { id, kind, from, to, link, sent, due, lost, corrupted }, content) {
  const outcome = lost === undefined ? `arrives${corrupted ? ' damaged' : ''} in step ${due}` : lost === sent ? 'never delivered' : `lost in step ${lost}`;
  const [fields, length, raw] = content ?? [[], 0, {}];
  return [
    section(`${kind} from ${run.name(from)} to ${run.name(to)}`, `message ${id}`,
      html('p', { class: 'faint' }, `Sent in step ${sent}${link === null ? '' : ` on ${run.links[link]?.name ?? `link ${link}`}`}; ${outcome}.`),
      html('div', { class: 'fields' }, fields.map((field) => fieldTree(field, 0)))),
    content && section('Bytes', length, html('pre', { class: 'bytes' }, raw.text?.slice(0, BYTES_SHOWN) ?? hexDump(raw.hex ?? '', length)),
      length > BYTES_SHOWN && nothing(`Only the first ${count(BYTES_SHOWN, 'byte')} are shown.`)),
  ];
}

/** @param {Field} field @param {number} depth @returns {HTMLElement} */
function fieldTree({ name, value, children }, depth) {
  const line = [html('span', { class: 'faint' }, name), ' ', value];
  if (!children) return html('div', {}, line);
  return html('details', { open: depth < 2 && children.length <= 16 }, html('summary', {}, line), children.map((child) => fieldTree(child, depth + 1)));
}

/** @param {string} hex Without the zeros at its end. @param {number} length */
function hexDump(hex, length) {
  const shown = Math.min(length, BYTES_SHOWN, Math.ceil(hex.length / 32) * 16);
  const lines = range(0, Math.ceil(shown / 16)).map((line) => {
    const bytes = range(line * 16, Math.min(shown, line * 16 + 16)).map((at) => hex.slice(2 * at, 2 * at + 2) || '00');
    const letters = bytes.map((byte) => String.fromCharCode(parseInt(byte, 16))).join('').replace(/[^ -~]/g, '.');
    return `${(line * 16).toString(16).padStart(4, '0')}  ${bytes.join(' ').padEnd(47)}  ${letters}`;
  });
  if (shown < length && hex.length <= 2 * shown) lines.push(`and ${count(length - shown, 'zero byte')}`);
  return lines.join('\n');
}
