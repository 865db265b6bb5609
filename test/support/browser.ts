import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Page } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';

const executablePath = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));

/** The sizes of a phone, a tablet and a laptop. */
export const SCREENS = [
  { width: 390, height: 844 },
  { width: 768, height: 1024 },
  { width: 1280, height: 800 },
];

/** A file's tests share one tab, since each new one is a new process. */
let opened: Promise<Page> | undefined;
afterAll(async () => {
  await (await opened)?.context().browser().close();
  opened = undefined;
});

/** A test that opens files, at first at laptop size. It fails if any of them logs a message, throws or makes a request. */
export function browserTest(name: string, body) {
  test(name, { timeout: 180_000 }, async ({ skip }) => {
    if (!executablePath && process.env.CI) throw new Error('Chromium is not on the PATH.');
    if (!executablePath) skip('Chromium is not on the PATH');
    opened ??= chromium
      .launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
      .then((browser) => browser.newPage());
    const page = await opened;
    await page.setViewportSize(SCREENS.at(-1));
    await page.emulateMedia({ colorScheme: 'light' });
    const troubles = [];
    let address: string;
    page.removeAllListeners();
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('request', (request) => request.url() !== address && troubles.push(request.url()));
    await body(page, (path: string, fragment = '') => {
      address = pathToFileURL(path).href;
      return page.goto(address + fragment);
    });
    expect(troubles).toEqual([]);
  });
}

/** Resizes the window, and waits until the page has answered that. */
export async function resize(page, screen) {
  await page.setViewportSize(screen);
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
}

/** The words that lie beyond the window's sides, or that a narrow column has broken in the middle. */
export function misfits(page) {
  return page.evaluate(() => {
    const found = [];
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const range = document.createRange();
    while (texts.nextNode()) {
      const node = texts.currentNode;
      // The timeline is meant to scroll sideways.
      if (node.parentElement.closest('script, .bars, details:not([open]) table')) continue;
      for (const { 0: word, index } of node.data.matchAll(/\b\w{1,12}\b/g)) {
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        const boxes = [...range.getClientRects()].filter(({ width }) => width > 0);
        if (boxes.some(({ left, right }) => left < 0 || right > innerWidth)) found.push(`${word} is out of sight`);
        if (boxes.some(({ top }) => Math.abs(top - boxes[0].top) > 5)) found.push(`${word} is broken`);
      }
    }
    return found;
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
