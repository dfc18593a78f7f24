// final.json is what `run --json` says of the run in run.html.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { withBrowser } from './browser.js';

const { routes, messages } = JSON.parse(readFileSync('final.json', 'utf8'));

await withBrowser(async (open) => {
  const reader = await open('run.html', 'panel=router&router=3');
  await reader.press('End');
  const shown = (await reader.rows('#routes')).filter((row) => !row.startsWith('−')).map((row) => row.split('|').slice(1, 4).join(' '));
  assert.deepEqual(shown, routes.filter((route) => route.router === '3' && route.dest !== '3').map((route) => `${route.dest} ${route.cost} ${route.next_hop}`));

  // Its debugging tables come out the same from the start and from a checkpoint.
  const tables = await reader.rows('.own');
  await reader.press('Home');
  assert.notDeepEqual(await reader.rows('.own'), tables);
  await reader.press('End');
  assert.deepEqual(await reader.rows('.own'), tables);

  const labels = await reader.boxes('.truth :is(.router > rect, .label rect)');
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 3 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  assert.deepEqual(labels.filter((a, at) => labels.slice(0, at).some((b) => overlap(a, b))), []);

  await reader.press('6');
  assert.equal(await reader.text('#total'), `${messages.toLocaleString('en')} messages`);
  assert.ok(await reader.count('.list [role=option]') < 40);
  assert.equal(await reader.count(`#message-${messages - 1}`), 1);
});
