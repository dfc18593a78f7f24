// run.html shows WRAPPED of page.rs; the others, the fish network without and with its paths.

import assert from 'node:assert/strict';
import { withBrowser } from './browser.js';

const FEC = '<img/src=x>';

await withBrowser(async (open) => {
  const reader = await open('run.html');
  assert.deepEqual(await reader.rows('#lsps'), [`${FEC}|${FEC}|A B C D`]);
  assert.equal(await reader.text('.lsp-name'), FEC);
  await reader.click('#lsps button');
  assert.deepEqual(await reader.rows('#lsps'), [`A|IP|${FEC}|100IP|B`, 'B|100IP||900200IP|C', 'C|900200IP||IP|D']);
  assert.equal(await reader.text('.stack'), '100IP\n900200IP\nIP');
  await reader.click('#lsps tr:nth-child(2) button');
  assert.match(await reader.text('#label-tables'), /mpls-labels.*swap 200 900 via C.*mpls-entries/);
  await reader.press('e');
  assert.equal(await reader.text('#lsps .verdict'), '✕ Lost at C: D cannot be reached.');
  assert.equal(await reader.count('img'), 0);

  const loaded = async (page) => (await (await page.find('[data-load]')).evaluateAll((all) => all.map((node) => node.dataset.load)));
  const ip = await open('fish-ip.html');
  assert.equal(await ip.count('.band.full[data-load="C>D"]'), 1);
  assert.equal(await ip.count('.map .drops'), 1);
  assert.ok(!(await loaded(ip)).includes('E>F'));
  assert.match(await ip.text('[data-plot=Lost] figcaption'), /full queue/);
  await ip.click('#tab-labels');
  assert.match(await ip.text('#lsps'), /all packets are routed as IP/);

  const paths = await open('fish-paths.html');
  assert.equal(await paths.count('.band.full, .map .drops, [data-plot=Lost]'), 0);
  assert.ok((await loaded(paths)).includes('E>F'));
  await paths.click('#tab-labels');
  assert.deepEqual(await paths.rows('#lsps'), ['upper|from-a|A C D G', 'lower|from-b|B C E F G']);
  const dashes = await (await paths.find('.lsp .line')).evaluateAll((all) => all.map((node) => getComputedStyle(node).strokeDasharray));
  assert.equal(new Set(dashes).size, 2, 'the paths differ in more than colour');
  await (await paths.find('#panel-labels select')).first().selectOption('flow B-G');
  assert.equal(await paths.text('#lsps .verdict'), '✓ Delivered at G.');
  assert.equal(await paths.count('.stack .shim'), 4);
  await paths.click('#lsps tr:nth-child(2) button');
  assert.match(await paths.text('#label-tables'), /C>Dupper07Mbps.*C>Elower07Mbps/);
});
