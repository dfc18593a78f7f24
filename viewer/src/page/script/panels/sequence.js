// A message-sequence diagram of the messages around the present step.

import { clamp, fill, html, svg } from '../dom.js';
import { KIND_COLOURS } from '../traffic.js';
import { nothing, routerMenu } from '../widgets.js';
/** @import { Message } from '../messages.js' */
/** @import { Panel } from '../types.js' */
/** @import { View } from '../view.js' */

const SEQUENCE = { before: 15, after: 70, row: 27, gutter: 46, narrowestLane: 40, routersForAll: 10 };

/** @param {View} view @returns {Panel} */
export function sequencePanel(view) {
  const { run } = view;
  const menu = routerMenu(view, 'Router');
  const only = html('input', { type: 'checkbox', onchange: (event) => view.set({ lanes: event.target.checked ? 'one' : 'all' }) });
  const body = html('div', { class: 'scroll sequence', tabindex: 0 });
  const element = html('div', {}, html('div', { class: 'tools' }, html('label', {}, only, ' Only to and from'), menu), body);
  let shown = '';

  function draw() {
    const { router, step } = view;
    only.checked = view.text('lanes') ? view.text('lanes') === 'one' : run.routers.size > SEQUENCE.routersForAll;
    menu.value = String(router);
    const { from, to } = run.messages.columns;
    /** @param {number} start @param {1 | -1} way @param {number} most */
    function gather(start, way, most) {
      const found = [];
      for (let at = start; at >= 0 && at < from.length && found.length < most; at += way) {
        if (!only.checked || from[at] === router || to[at] === router) found.push(run.messages.get(at));
      }
      return found;
    }
    const now = run.messages.upTo(step - 1);
    const messages = [...gather(now - 1, -1, SEQUENCE.before).reverse(), ...gather(now, 1, SEQUENCE.after)];
    if (!messages.length) return void fill(body, nothing('There are no messages.'));
    const { parts, present } = sequenceDiagram(view, messages, body.clientWidth);
    const cut = messages.filter((message) => message.sent >= step).length === SEQUENCE.after;
    fill(body, parts, cut && nothing('Step on, or open Messages, for the later ones.'));
    if (shown !== `${step} ${router} ${only.checked}`) body.scrollTop = present - 90;
    shown = `${step} ${router} ${only.checked}`;
  }
  return { id: 'sequence', title: 'Sequence', element, draw };
}

/** @param {View} view @param {Message[]} messages @param {number} room */
function sequenceDiagram(view, messages, room) {
  const { run } = view;
  const { row, gutter, narrowestLane } = SEQUENCE;
  const lanes = [...new Set(messages.flatMap((message) => [message.from, message.to]))].sort((a, b) => a - b);
  const left = Math.max(gutter, String(messages[messages.length - 1].sent).length * 8 + 16);
  const lane = Math.max(narrowestLane, (room - left) / lanes.length);
  const width = Math.floor(left + lane * lanes.length);
  const x = (/** @type {number} */ router) => left + lane * (lanes.indexOf(router) + 0.5);
  /** @param {string} text @param {number} pixels */
  const fitted = (text, pixels) => (text.length * 6.4 <= pixels ? text : `${text.slice(0, Math.max(1, pixels / 6.4 - 1))}…`);

  const [bands, arrows] = /** @type {SVGElement[][]} */ ([[], []]);
  let [y, present] = [0, 0];
  for (const step of new Set(messages.map((message) => message.sent))) {
    const top = y;
    const events = run.eventTexts.get(step);
    if (step <= view.step) present = top;
    if (events) {
      arrows.push(svg('text', { class: 'event', x: left, y: y + 18 }, fitted(`◆ ${events.join('; ')}`, width - left)));
      y += row - 4;
    }
    for (const message of messages.filter(({ sent }) => sent === step)) {
      y += row;
      const [start, way] = [x(message.from), Math.sign(x(message.to) - x(message.from)) || 1];
      const end = message.lost === undefined ? x(message.to) : x(message.to) - way * lane * 0.3;
      const late = message.lost === undefined && message.due > step + 1 ? ` (arrives ${message.due})` : '';
      const whole = `${message.summary.startsWith(message.kind) ? '' : `${message.kind}: `}${message.summary}${late}`;
      const words = fitted(whole, width - left - 8);
      const wordsStart = clamp(way > 0 ? start + 6 : start - 6 - words.length * 6.2, left, width - words.length * 6.2 - 4);
      arrows.push(svg('g', { class: `flight kind-${message.sort % KIND_COLOURS}`, onclick: () => view.set({ panel: 'messages', message: message.id }) },
        svg('title', {}, `${message.kind}: ${message.summary}${late}`),
        svg('circle', { cx: start, cy: y - 4, r: 2.5 }),
        svg('path', { d: `M${start} ${y - 4}H${end}${message.lost === undefined ? `m${-7 * way} -4l${7 * way} 4l${-7 * way} 4` : 'm-4 -4l8 8m0 -8l-8 8'}` }),
        svg('text', { x: wordsStart, y: y - 10 }, words)));
    }
    y += 8;
    bands.push(svg('g', { class: `band ${step === view.step ? 'now' : ''}`, onclick: () => view.set({ step }) },
      svg('rect', { y: top, width, height: y - top }), svg('path', { d: `M0 ${y}H${width}` }), svg('text', { x: 10, y: top + 18 }, step)));
  }
  const heads = svg('svg', { class: 'heads', width, height: 30 },
    lanes.map((router) => svg('text', { x: x(router), y: 20, class: router === view.router ? 'chosen' : '' }, fitted(run.name(router), lane * 0.8))));
  const lifelines = svg('path', { class: 'lifelines', d: lanes.map((router) => `M${x(router)} 0V${y}`).join('') });
  return { present, parts: [heads, svg('svg', { width, height: y, role: 'img', 'aria-label': 'Message-sequence diagram' }, bands, lifelines, arrows)] };
}
