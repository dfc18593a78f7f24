// The selected router's view of the network, beside the true network.

import { beliefFromMap, beliefFromRoutes } from '../belief.js';
import { count, fill, html } from '../dom.js';
import { NetworkMap } from '../map.js';
import { debugTables } from '../debug_tables.js';
import { firstOf, routerMenu } from '../widgets.js';
/** @import { Camera } from '../camera.js' */
/** @import { Panel } from '../types.js' */
/** @import { View } from '../view.js' */

/** @param {View} view @param {Camera} camera @returns {Panel} */
export function beliefPanel(view, camera) {
  const { run } = view;
  const map = new NetworkMap(view, camera, 'The network as the router believes it to be');
  const [menu, source] = [routerMenu(view, 'Router'), html('span', { class: 'faint grow' })];
  const list = html('div', { class: 'caption', id: 'differences', tabindex: 0 });
  const element = html('div', {}, html('div', { class: 'tools' }, 'As seen by', menu, source), map.element, list);

  function draw() {
    const { router, step } = view;
    const own = debugTables(run, router, step).get('map');
    const { overlay, differences } = own ? beliefFromMap(run, router, step, own) : beliefFromRoutes(run, router, step);
    menu.value = String(router);
    fill(source, own ? 'its table “map”, and its shortest paths' : 'it shows no “map”, so these are its routes');
    fill(list,
      html('strong', {}, !run.running.at(router, step) ? 'It is not running.'
        : run.facts.live ? 'A live trace has no true network to compare this with.'
        : differences.length ? `${count(differences.length, 'difference')} from the true network` : '✓ It agrees with the true network.'),
      firstOf(run.facts.live ? [] : differences, ({ sign, words }) => html('p', {}, html('b', { class: 'sign bad' }, sign), words), 50));
    map.draw({ ...overlay, quiet: true });
  }
  return { id: 'belief', title: 'Its view', element, draw };
}
