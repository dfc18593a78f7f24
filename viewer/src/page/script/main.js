// Puts the page together, and redraws it when the reader chooses something.

import { isUnpacking, unpack } from './blocks.js';
import { Camera } from './camera.js';
import { count, fill, html, range } from './dom.js';
import { bindKeys } from './keys.js';
import { loadLayer, loadLegend } from './loads.js';
import { NetworkMap } from './map.js';
import { notices, showFirstError } from './notices.js';
import { beliefPanel } from './panels/belief.js';
import { labelsPanel } from './panels/labels.js';
import { messagesPanel } from './panels/messages.js';
import { pathPanel } from './panels/path.js';
import { plotsPanel } from './panels/plots.js';
import { routerPanel } from './panels/router.js';
import { sequencePanel } from './panels/sequence.js';
import { stepPanel } from './panels/step.js';
import { Run } from './run.js';
import { Timeline } from './timeline.js';
import { Traffic } from './traffic.js';
import { View } from './view.js';
import { kindTag } from './widgets.js';
/** @import { Panel, RunBlock } from './types.js' */

/**
 * The tabs, in order. A panel returns null if it has nothing to show for this run.
 * @type {((view: View, camera: Camera) => Panel | null)[]}
 */
const PANELS = [stepPanel, routerPanel, beliefPanel, pathPanel, sequencePanel, messagesPanel, plotsPanel, labelsPanel];

/**
 * The true network of a live trace is unknown.
 * @param {Run} run
 */
const mapTitle = (run) => run.facts.live ? 'Network as the live router saw it' : 'True network';

class App {
  #due = false;

  /** @param {Run} run */
  constructor(run) {
    const view = this.view = new View(run);
    this.camera = new Camera(run, () => this.redraw());
    this.map = new NetworkMap(view, this.camera, mapTitle(run));
    this.traffic = new Traffic(this.map);
    this.timeline = new Timeline(view);
    this.panels = PANELS.flatMap((make) => make(view, this.camera) ?? []);
    this.tabs = this.panels.map(({ id, title }) => html('button', { role: 'tab', id: `tab-${id}`, onclick: () => view.set({ panel: id }) }, title));
    this.headline = html('span', { class: 'grow', id: 'headline', 'aria-live': 'polite' });
    this.loadLegend = html('span', { class: 'legend', id: 'load-legend' });
    this.help = bindKeys(this.#bindings());
    for (const { id, element } of this.panels) {
      Object.assign(element, { role: 'tabpanel', id: `panel-${id}`, hidden: true }).setAttribute('aria-labelledby', `tab-${id}`);
    }
    document.title = `${run.facts.title} · routelab`;
    document.querySelector('body > p')?.replaceWith(this.#header(), notices(view), this.#main(), this.timeline.element, this.help);
    view.onChange = () => this.redraw();
    addEventListener('unpacked', view.onChange);
    this.#draw();
  }

  #header() {
    const { facts, routers, messages } = this.view.run;
    const about = [facts.lab, facts.program, count(routers.size, 'router'), count(messages.length, 'message')];
    return html('header', {},
      html('h1', {}, facts.title), html('span', { class: 'faint grow' }, about.filter(Boolean).join(' · ')),
      html('button', { onclick: () => this.#switchTheme() }, 'Light or dark'),
      html('button', { onclick: () => this.help.showModal() }, 'Keys'));
  }

  #main() {
    const { run } = this.view;
    /** @param {string} text @param {string} label @param {() => void} onclick */
    const button = (text, label, onclick) => html('button', { 'aria-label': label, title: label, onclick }, text);
    return html('main', {},
      html('section', { class: 'card truth' },
        html('div', { class: 'tools top' }, html('strong', {}, mapTitle(run)),
          html('span', { class: 'grow' }),
          button('−', 'Zoom out', () => this.camera.magnify(this.map.element, 1 / 1.4)),
          button('+', 'Zoom in', () => this.camera.magnify(this.map.element, 1.4)),
          button('Fit', 'Fit the network', () => this.camera.fit())),
        html('div', { class: 'tools' }, this.headline),
        this.map.element,
        html('div', { class: 'caption legend' },
          run.messages.columns.kinds.slice(0, 12).map((_, sort) => kindTag(run, sort)),
          html('span', {}, html('b', {}, 'Δ'), ' table changed'), html('span', {}, html('b', {}, '┄'), ' down, or not started'), this.loadLegend)),
      html('section', { class: 'card side' }, html('div', { role: 'tablist', class: 'top' }, this.tabs), this.panels.map((panel) => panel.element)));
  }

  #switchTheme() {
    const dark = this.view.text('theme') ? this.view.text('theme') === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    this.view.set({ theme: dark ? 'light' : 'dark' });
  }

  /** @returns {import('./keys.js').Binding[]} */
  #bindings() {
    const { view, camera, map: { element: frame }, panels } = this;
    const ids = [...view.run.routers.keys()];
    const way = (/** @type {number} */ which) => (which ? 1 : -1);
    return [
      { keys: [' '], shown: 'Space', does: 'Play or pause', act: () => this.timeline.toggle() },
      { keys: ['ArrowLeft', 'ArrowRight'], shown: '← →', does: 'One step', act: (which) => view.seek(view.index + way(which)) },
      { keys: ['Home', 'End'], does: 'First or last step', act: (which) => view.seek(which ? Infinity : 0) },
      { keys: ['E', 'e'], does: 'Previous or next event', act: (which) => view.jump(view.run.eventSteps, way(which)) },
      { keys: ['S', 's'], does: 'Previous or next step in which the routers converged', act: (which) => view.jump(view.run.facts.converged, way(which)) },
      { keys: ['C', 'c'], does: 'Previous or next change in this router’s table', act: (which) => view.jump(view.run.routes.of(view.router).steps, way(which)) },
      { keys: ['d'], does: 'The first difference, or the failure', act: () => showFirstError(view) },
      { keys: ['R', 'r'], does: 'Previous or next router', act: (which) => view.set({ router: ids.at((ids.indexOf(view.router) + way(which)) % ids.length) ?? null }) },
      { keys: range(1, panels.length + 1).map(String), does: 'A panel', act: (which) => view.set({ panel: panels[which].id }) },
      { keys: ['/'], does: 'Filter the messages; then Tab, ↑ and ↓ choose one', act: () => this.#focusFilter() },
      { keys: ['-', '+', '0'], does: 'Zoom out, zoom in, fit', act: (which) => (which === 2 ? camera.fit() : camera.magnify(frame, 1.4 ** way(which))) },
      { keys: ['Left', 'Right', 'Up', 'Down'].map((direction) => `Shift+Arrow${direction}`), shown: 'Shift+arrows', does: 'Pan',
        act: (which) => (which < 2 ? camera.pan(frame, 80 * way(which), 0) : camera.pan(frame, 0, 80 * way(which - 2))) },
      { keys: ['t'], does: 'Light or dark', act: () => this.#switchTheme() },
    ];
  }

  #focusFilter() {
    this.view.set({ panel: 'messages' });
    this.#draw();
    document.getElementById('filter')?.focus();
  }

  /** Schedules one redraw before the next frame. Repeated calls are merged. */
  redraw() {
    document.body.ariaBusy = 'true';
    if (!this.#due) requestAnimationFrame(() => this.#draw());
    this.#due = true;
  }

  #draw() {
    this.#due = false;
    const { view, panels } = this;
    const panel = panels.find(({ id }) => id === view.text('panel')) ?? panels[0];
    const focused = document.activeElement;
    document.documentElement.dataset.theme = view.text('theme');
    document.body.dataset.panel = panel.id;
    panels.forEach((each, at) => {
      each.element.hidden = each !== panel;
      this.tabs[at].ariaSelected = String(each === panel);
    });
    const last = view.run.eventSteps.findLast((step) => step <= view.step);
    const words = view.run.eventTexts.get(last ?? NaN)?.slice(0, 5).join('; ');
    fill(this.headline, words && (last === view.step ? `◆ ${words}` : html('span', { class: 'faint' }, `Step ${last}: ${words}`)));
    const overlay = panel.draw() ?? {};
    const showsLoad = !overlay.quiet && !overlay.layer;
    this.map.draw(showsLoad ? { ...overlay, layer: loadLayer(view) } : overlay);
    fill(this.loadLegend, showsLoad ? loadLegend(view) : []);
    this.traffic.draw(overlay.quiet ?? false, this.timeline.slideMillis);
    this.timeline.draw();
    // Keep the keyboard focus on the page if the focused button was removed or hidden.
    if (focused && (!focused.isConnected || focused.closest('[hidden]'))) this.tabs[panels.indexOf(panel)].focus();
    document.body.ariaBusy = String(isUnpacking());
  }
}

new App(new Run(/** @type {RunBlock} */ (await unpack('run'))));
performance.mark('drawn');
