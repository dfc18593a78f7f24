// run.html shows the line 0 -2- 1 -3- 2. Router 2 joins in step 2, 0 sends it a packet in step 6,
// and link 1-2 is removed in step 10.

import assert from 'node:assert/strict';
import { withBrowser } from './browser.js';

await withBrowser(async (open) => {
  const reader = await open('run.html', '', { reducedMotion: 'no-preference' });
  const first = await reader.step();
  await reader.press('ArrowRight', 'ArrowRight', 'ArrowLeft');
  assert.equal(await reader.step(), first + 1);
  await reader.press('e');
  assert.equal(await reader.step(), 2);
  assert.match(await reader.text('#headline'), /router 2 joins/);

  // Router 2's request is on its way, and nearer to 2 than to 1.
  await reader.go('step=0');
  await reader.go('step=2');
  const [[token], [one], [two]] = await Promise.all(['.token', '.truth [data-router="1"]', '.truth [data-router="2"]'].map((selector) => reader.boxes(selector)));
  const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  assert.ok(apart(token, two) < apart(token, one) && apart(token, one) < apart(one, two));

  await reader.click('.truth [data-router="0"]');
  await reader.press('c');
  assert.equal(await reader.step(), 4);
  assert.deepEqual(await reader.rows('#routes'), ['|1|2|1|step 1', '+|2|5|1|new']);
  assert.ok((await reader.rows('.own')).includes('+|1|2|3'));

  // The URL brings the same back.
  await reader.page.waitForURL(/step=4/);
  await reader.page.reload();
  assert.equal((await reader.rows('#routes')).length, 2);

  await reader.go('step=3&router=0&panel=belief');
  assert.match(await reader.text('#differences'), /1 difference.*1 – 2 is up, but is not on its map/);
  await reader.go('step=6&router=0&panel=belief');
  assert.match(await reader.text('#differences'), /agrees/);
  assert.equal(await reader.count('.arrow.tree .head'), 2);
  await reader.go('step=10&router=0&panel=belief');
  assert.match(await reader.text('#differences'), /1 – 2 is on its map, but is not up/);

  await reader.go('step=6&router=0&to=2&panel=path');
  assert.match(await reader.text('.verdict'), /Delivered.*2 hops that cost 5/);
  await reader.go('step=10&router=0&to=2&panel=path');
  assert.match(await reader.text('.verdict'), /Black hole: 1 has no route to 2/);
  await reader.click('.packet:has-text("step 6")');
  assert.deepEqual(await reader.rows('#path'), ['6|0|1', '7|1|2']);

  await reader.press('5');
  assert.match(await reader.text('.flight text'), /packet \d+ of router 0, for 2/);

  await reader.press('/');
  await reader.page.keyboard.type('kind:data -from:0');
  assert.match(await reader.text('#total'), /^1 of /);
  await reader.page.keyboard.press('Tab');
  await reader.page.keyboard.press('ArrowDown');
  assert.match(await reader.text('.detail'), /data from 1 to 2.*target 2.*"type":"data"/);
  assert.equal(await reader.step(), 7);

  const [before] = await reader.boxes('.truth [data-router="0"]');
  await reader.press('+');
  assert.notDeepEqual(await reader.boxes('.truth [data-router="0"]'), [before]);
  await reader.press('0');
  assert.deepEqual(await reader.boxes('.truth [data-router="0"]'), [before]);

  const background = async () => (await reader.find('body')).evaluate((body) => getComputedStyle(body).backgroundColor);
  const light = await background();
  await reader.press('t');
  assert.notEqual(await background(), light);

  await reader.press('End');
  const last = await reader.step();
  await reader.page.getByLabel('Speed').selectOption('16');
  await reader.press('Home');
  assert.equal(await reader.step(), first);
  await reader.click('button.play');
  await reader.page.locator(`[aria-valuetext="step ${last}"]`).waitFor();
});
