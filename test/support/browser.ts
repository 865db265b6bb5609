import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

let launched: ReturnType<typeof chromium.launch> | undefined;
afterAll(async () => (await launched)?.close());

/** A test that opens files at laptop size. It fails if any of them logs a message, throws or makes a request. */
export function browserTest(name: string, body) {
  test(name, { timeout: 180_000 }, async ({ skip }) => {
    if (!executablePath && process.env.CI) throw new Error('Chromium is not on the PATH.');
    if (!executablePath) skip('Chromium is not on the PATH');
    launched ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
    const page = await (await launched).newPage({ viewport: { width: 1366, height: 768 } });
    const troubles = [];
    let address: string;
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('request', (request) => request.url() !== address && troubles.push(request.url()));
    await body(page, (path: string) => {
      address = pathToFileURL(path).href;
      return page.goto(address);
    });
    await page.close();
    expect(troubles).toEqual([]);
  });
}

/** The texts that the browser has drawn over one another, or past the edge of their picture. */
export function collisions(page) {
  return page.evaluate(() =>
    [...document.querySelectorAll('svg')].flatMap((svg) => {
      const edge = svg.getBoundingClientRect();
      const texts = [...svg.querySelectorAll('text')].map((text) => [text.textContent, text.getBoundingClientRect()]);
      const shared = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
      return texts.flatMap(([words, a], at) => [
        ...(a.left < edge.left - 1 || a.right > edge.right + 1 ? [`${words} is cut off`] : []),
        ...texts
          .slice(0, at)
          .filter(([, b]) => shared(a, b, 'left', 'right') > 1.5 && shared(a, b, 'top', 'bottom') > 1.5)
          .map(([other]) => `${words} overlaps ${other}`),
      ]);
    }),
  );
}
