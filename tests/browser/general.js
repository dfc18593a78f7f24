// run.html shows the trace that general.jsonl and tests/page.rs make: A, B and C share a segment,
// two slow links join C and D, and one joins B and D. D's name is markup.

import assert from 'node:assert/strict';
import { withBrowser } from './browser.js';

const MARKUP = '</script><img src=x onerror=alert(1)>';

await withBrowser(async (open) => {
  const reader = await open('run.html', 'step=0');
  assert.equal(await reader.count('.truth .hub'), 1);
  const [a, b, c] = await reader.boxes('.truth .router > rect');
  assert.ok(a.x < b.x && b.y < a.y && a.y < c.y && Math.abs(b.x - c.x) < 1, 'routers are where the scenario puts them');
  const drawn = await (await reader.find('.truth path.link')).evaluateAll((all) => all.map((node) => node.getAttribute('d')));
  assert.equal(new Set(drawn).size, 6);
  assert.deepEqual((await reader.text('.truth .cost')).split('\n').sort(), ['1', '1', '1', '2', '2', '4', '9']);

  // Halfway through its 1000 steps, a message is halfway along its link.
  await reader.press('ArrowRight');
  assert.equal(await reader.step(), 500);
  assert.match(await reader.text('.clock'), /500 ms/);
  const middle = (box) => [box.x + box.width / 2, box.y + box.height / 2];
  const [token, link] = [await reader.boxes('.token:not(.lost)'), await reader.boxes('.truth [data-link="3"]')].map(([box]) => middle(box));
  assert.ok(Math.hypot(token[0] - link[0], token[1] - link[1]) < 20);
  assert.equal(await reader.count('.token.lost'), 1);

  const outcome = async (step, to) => {
    await reader.go(`step=${step}&router=0&panel=path&to=${to}`);
    return reader.text('.verdict');
  };
  assert.match(await outcome(0, 3), /Delivered.*several paths/);
  assert.equal((await reader.rows('#path')).length, 4);
  // B knows only 10.0.0.0/8, which it sends back; C's /16 beats its /8.
  assert.match(await outcome(0, '10.1.2.0/24'), /Loop: B sends the packet back to A.*Delivered: .* takes the packet/s);
  assert.ok((await reader.rows('#path')).some((row) => row.startsWith('C|10.1.0.0/16|')));
  assert.match(await outcome(7_000_000, 3), /Black hole: A sends to C, but no working link/);

  await reader.go('step=500&router=2&panel=router');
  assert.equal(await reader.count('.own'), 1);
  await reader.press('End');
  assert.equal(await reader.step(), 9_000_000);
  assert.match(await reader.text('#panel-router'), /running since step 9000000.*table is empty/s);
  assert.equal(await reader.count('.own'), 0);

  await reader.go('step=0&router=3&message=0');
  for (const key of '123456') {
    await reader.press(key);
    assert.ok((await reader.text('[role=tabpanel]')).includes(MARKUP), `panel ${key}`);
    assert.equal(await (await reader.find('img, script[src]')).count(), 0);
  }
  await reader.press('2');
  assert.equal(await reader.text('.output pre'), `${MARKUP}\n`);
  assert.deepEqual(await reader.rows('#panel-router .own'), [`+|${MARKUP}`]);
});
