// Opens the pages in the current folder in headless Chromium. Any error in a page, and any
// request for something other than a file, fails the run.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

export async function withBrowser(check) {
  const browser = await chromium.launch({
    executablePath: process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium')).find(existsSync),
    chromiumSandbox: false,
    args: ['--disable-gpu', '--disable-quic'],
  });
  const problems = [];
  async function open(file, fragment = '', options = {}) {
    const page = await browser.newPage({ viewport: { width: 1360, height: 800 }, reducedMotion: 'reduce', offline: true, ...options });
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => problems.push(error.stack));
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('request', (request) => request.url().startsWith('file:') || problems.push(`requested ${request.url()}`));
    await page.goto(`${pathToFileURL(file)}#${fragment}`);
    return new Reader(page);
  }
  try {
    await check(open);
  } finally {
    await browser.close();
    assert.deepEqual(problems, []);
  }
}

/** Acts on a page, and reads it once it has drawn. */
class Reader {
  constructor(page) {
    this.page = page;
  }

  async find(selector) {
    await this.page.locator('body[aria-busy=false]').waitFor();
    return this.page.locator(selector);
  }

  async click(selector) {
    await (await this.find(selector)).first().click();
  }

  async press(...keys) {
    for (const key of keys) await (await this.find('body')).press(key);
  }

  async go(fragment) {
    await this.page.evaluate((hash) => new Promise((done) => {
      addEventListener('hashchange', done, { once: true });
      location.hash = hash;
    }), fragment);
  }

  async text(selector) {
    return (await (await this.find(selector)).filter({ visible: true }).allTextContents()).join('\n');
  }

  async count(selector) {
    return (await this.find(selector)).filter({ visible: true }).count();
  }

  async step() {
    return Number(await (await this.find('#step')).inputValue());
  }

  /** The rows of a table, with `|` between the cells. */
  async rows(selector) {
    return (await this.find(`${selector} tbody tr`)).evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent).join('|')));
  }

  async boxes(selector) {
    return (await this.find(selector)).filter({ visible: true }).evaluateAll((all) => all.map((node) => node.getBoundingClientRect().toJSON()));
  }
}
