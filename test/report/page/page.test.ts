import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { checkFile } from '../../../checkers/check-file.ts';
import { drawRun } from '../../../cli/report/draw-run.ts';
import { checkPage } from '../../../report/check/page.ts';
import { openRecording } from '../../../report/diagram/scenes.ts';
import { visibleText } from '../../../report/page/html/markup.ts';
import { writeReport } from '../../../report/run/page.ts';
import { soakHtml } from '../../../report/soak/html.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { saveRun } from '../../../trial/saved-run.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { browserTest, collisions, misfits, resize, SCREENS } from '../../support/browser.ts';
import { scratch } from '../../support/cli.ts';
import { HOSTILE, knownRun, runNamed, stormyRun } from '../../support/pictures.ts';
import { summaryWithShrunkRun } from '../soak/support.ts';

const pageOf = (dir) => join(dir, 'report.html');
const details = (page) => page.locator('.details:visible').innerText();
const stepOf = async (page) => Number(/^Step (\d+)/.exec(await details(page))?.[1]);
const tab = (page, title) => page.locator('nav button', { hasText: title }).click();

function chosenIsInSight(page) {
  return page.locator('.chosen:visible').evaluateAll(
    (all) =>
      all.length > 0 &&
      all.every((chosen) => {
        const [row, sheet] = [chosen, chosen.closest('.sheet')].map((element) => element.getBoundingClientRect());
        return row.top >= sheet.top && row.bottom <= sheet.bottom + 1;
      }),
  );
}

async function historyPage(lines) {
  const [history, page] = [join(scratch(), 'history.ndjson'), join(scratch(), 'history.html')];
  const entries = lines.map(([process, type, f, value]) => JSON.stringify({ process, type, f, value }));
  writeFileSync(history, entries.join('\n'));
  writeFileSync(page, checkPage(await checkFile(history)));
  return page;
}

browserTest('a run opens at its violation, and mouse and keyboard choose steps', async (page, open) => {
  await open(pageOf(await knownRun('paxos-two-field')));
  expect(await details(page)).toMatch(/^Step 29.*l2 gets learn\(3, v1\) from a2.*✕ agreement:/s);
  expect(await chosenIsInSight(page)).toBe(true);

  await page.locator('[data-row="21"] text').first().click();
  expect(await details(page)).toMatch(
    /^Step 22.*late: answers prepare\(1\).*type: promise.*promisers\s+\[\]\s+\[a1\]/s,
  );
  for (const [key, step] of [
    ['S', 2],
    ['ArrowDown', 3],
    ['End', 30],
    ['ArrowUp', 29],
    ['Home', 1],
    ['v', 29],
  ]) {
    await page.keyboard.press(key);
    expect(await details(page)).toMatch(new RegExp(`^Step ${step} `));
    expect(await chosenIsInSight(page)).toBe(true);
  }
  await page.getByLabel('Step', { exact: true }).fill('12');
  await page.keyboard.press('Enter');
  expect(await details(page)).toMatch(/^Step 12 /);
  await page.locator('header a', { hasText: 'step 29' }).click();
  await expect.poll(() => details(page)).toMatch(/^Step 29 /);
});

browserTest("the theme follows the system's, and the switch gives the other", async (page, open) => {
  await open(pageOf(await knownRun('paxos-two-field')));
  const isLight = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor === 'rgb(255, 255, 255)');
  expect(await isLight()).toBe(true);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await isLight()).toBe(false);
  await page.getByLabel('Other theme').check();
  expect(await isLight()).toBe(true);
});

browserTest('every step number is a link, and the address keeps the place', async (page, open) => {
  await open(pageOf(await knownRun('paxos-two-field')), '#step-22');
  const follow = async (within, text) => {
    await page
      .locator(`${within} a`, { hasText: new RegExp(`^${text}$`) })
      .first()
      // Playwright's check of what is under the pointer misses a link in SVG text, which a real click finds.
      .click({ force: true });
    return stepOf(page);
  };
  expect(await follow('.details', 'step 2')).toBe(2);
  expect(await follow('.details', 'step 22')).toBe(22);
  const [, other] = /step 29, see also step (\d+)/.exec(await page.locator('header').innerText());
  expect(await follow('header', `step ${other}`)).toBe(Number(other));
  expect(await follow('.rows', '(step )?29')).toBe(29);
  for (const key of ['k', 'k', 'k']) await page.keyboard.press(key);
  expect(page.url()).toMatch(/#step-26$/);
  await page.reload();
  expect(await stepOf(page)).toBe(26);
  // Moves by key make one entry in the history between them.
  for (const step of [29, Number(other), 22]) {
    await page.goBack();
    await expect.poll(() => stepOf(page)).toBe(step);
  }
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.locator('.share').click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toMatch(/report.html#step-22$/);
});

browserTest('a reader can follow a node and search, and a link keeps both', async (page, open) => {
  await open(pageOf(await knownRun('paxos-two-field')));
  const drawn = () => page.locator('[data-row]').count();
  const all = await drawn();
  await page.locator('select').selectOption('Follow a2');
  const own = [];
  await page.locator('.sheet').press('Home');
  for (let row = await drawn(); row > 0; row--) {
    own.push(await page.locator('.sentence').innerText());
    await page.keyboard.press('j');
  }
  expect(new Set(own).size).toBeGreaterThan(2);
  expect(own.filter((sentence) => !/^a2 | to a2 is lost/.test(sentence))).toEqual([]);
  expect(await collisions(page)).toEqual([]);

  await page.keyboard.press('/');
  await page.keyboard.type('ACCEPT(');
  const [, first, count] = /^(\d) of (\d)$/.exec(await page.locator('output').innerText());
  await page.keyboard.press('Enter');
  const place = await details(page);
  expect(place).toMatch(/a2 gets accept\(/);
  await page.reload();
  expect(await details(page)).toBe(place);
  expect(await page.locator('output').innerText()).toBe(`${(first % count) + 1} of ${count}`);
  expect([await drawn(), await page.locator('.found').count()]).toEqual([own.length, Number(count)]);
  expect(await page.locator('mark').first().innerText()).toBe('accept(');

  // The sender is another node, and is shown all the same.
  await page.keyboard.press('s');
  expect([await drawn(), await chosenIsInSight(page)]).toEqual([own.length + 1, true]);
  await page.locator('.heading text', { hasText: 'a2' }).click();
  expect([await page.locator('select').inputValue(), (await drawn()) > all / 2]).toEqual(['-1', true]);
});

browserTest('two protocols are both in sight at every width, open at their first difference', async (page, open) => {
  const dir = await knownRun('paxos-two-field');
  writeReport(dir, { against: openRecording(await knownRun('paxos-two-field', 'paxos-three-field')) });
  await open(pageOf(dir));
  expect(await details(page)).toMatch(/^Step 22.*paxos-two-field acts on it.*Step 22.*paxos-three-field ignores it/s);
  for (const screen of SCREENS) {
    await resize(page, screen);
    expect([...(await collisions(page)), ...(await misfits(page))], `${screen.width} px`).toEqual([]);
    expect([await page.locator('.chosen:visible').count(), await chosenIsInSight(page)]).toEqual([2, true]);
  }
  const bottoms = await page
    .locator('.payload')
    .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().bottom));
  expect(bottoms.map((bottom) => bottom <= SCREENS.at(-1).height)).toEqual([true, true]);
  await page.keyboard.press('v');
  expect(await details(page)).toMatch(/✕ agreement:.*This does not happen here/s);
  await tab(page, 'Steps');
  await page.reload();
  expect(await page.locator('nav [aria-pressed=true]').innerText()).toBe('Steps');
});

browserTest("a soak's summary and a marked cycle fit every width", async (page, open) => {
  const summary = join(scratch(), 'summary.html');
  writeFileSync(summary, soakHtml(summaryWithShrunkRun()));
  const call = (process, type, ...steps) => [process, type, 'txn', steps];
  const others = Array.from({ length: 38 }, (_, key) =>
    ['invoke', 'ok'].map((type) => call(2, type, ['append', key + 3, 1])),
  );
  const skew = [
    call(0, 'invoke', ['r', 1, null], ['append', 2, 7]),
    call(1, 'invoke', ['r', 2, null], ['append', 1, 8]),
    call(0, 'ok', ['r', 1, []], ['append', 2, 7]),
    call(1, 'ok', ['r', 2, []], ['append', 1, 8]),
  ];
  for (const file of [summary, await historyPage(others.toSpliced(20, 0, skew).flat())]) {
    await open(file);
    for (const screen of SCREENS) {
      await resize(page, screen);
      expect([...(await collisions(page)), ...(await misfits(page))], `${screen.width} px`).toEqual([]);
    }
  }
  expect(await page.locator('tr.violation').allInnerTexts()).toEqual([
    expect.stringMatching(/^T1\s+0\s+\[r 1/),
    expect.stringMatching(/^T2\s+1\s+\[r 2/),
  ]);
  await page.locator('.cycles a', { hasText: 'T1' }).click();
  await page.reload();
  expect(await page.locator('g.picked').textContent()).toMatch(/^T1 · 0: /);
});

browserTest('labels keep apart among faults, long messages and 50 nodes', async (page, open) => {
  for (const dir of [await stormyRun(), await stormyRun('scylla-paxos'), await stormyRun('paxos', { acceptors: 46 })]) {
    const svg = join(dir, 'diagram.svg');
    writeFileSync(svg, (await drawRun(dir, ['svg'], {}))[0]);
    for (const file of [svg, pageOf(dir)]) {
      await open(file);
      expect(await page.locator('text').count()).toBeGreaterThan(50);
      expect(await collisions(page)).toEqual([]);
    }
    await resize(page, SCREENS[0]);
    expect(await collisions(page)).toEqual([]);
    await resize(page, SCREENS.at(-1));
  }
});

browserTest("a run's operations lead to its steps", async (page, open) => {
  await open(pageOf(await knownRun('scylla-paxos+as-specified')));
  await tab(page, 'Operations');
  expect(await page.locator('body').innerText()).not.toMatch(/process|at entry/i);
  expect(await page.locator('tr.picked').innerText()).toMatch(/✕.*compare-and-set.*does not fit/s);
  await page.locator('tr.picked a').click();
  await expect.poll(() => details(page)).toMatch(/asks n\d to compare-and-set/);
});

browserTest("a history's timeline shows the order found, and the operation that does not fit", async (page, open) => {
  await open(
    await historyPage([
      [0, 'invoke', 'write', 1],
      [1, 'invoke', 'write', 2],
      [1, 'ok', 'write', 2],
      [0, 'ok', 'write', 1],
      [1, 'invoke', 'read'],
      [1, 'ok', 'read', 1],
      [2, 'invoke', 'read'],
      [2, 'ok', 'read', 2],
    ]),
  );
  const rows = (await page.locator('tbody tr').allInnerTexts()).map((row) => row.split('\t').slice(0, 3).join(' '));
  expect(rows).toEqual(['1 1 write 2', '2 0 write 1', '3 1 read → 1', '✕ 2 read → 2']);
  expect(await collisions(page)).toEqual([]);
  await page.keyboard.press('ArrowUp');
  expect(await page.locator('g.picked').textContent()).toContain('1: read → 1');
  await page.locator('g[data-bar="0"]').click();
  expect(await page.locator('tr.picked').innerText()).toContain('line 1 to line 4');
});

browserTest('hostile text stays text in the page, the timeline and the SVG', async (page, open) => {
  const dir = runNamed(HOSTILE);
  const shown = visibleText(HOSTILE);
  const expectHarmless = async (scripts) => {
    expect(await page.locator('img, parsererror').count()).toBe(0);
    expect(await page.locator('script').count()).toBe(scripts);
    expect(await collisions(page)).toEqual([]);
  };
  await open(pageOf(dir));
  expect(await page.title()).toBe(`${shown}: invalid`);
  for (const key of ['End', 'ArrowUp', 'Home']) {
    await page.keyboard.press(key);
    expect(await details(page)).toContain(shown);
    await expectHarmless(2);
  }
  await tab(page, 'Operations');
  expect(await page.locator('tbody:visible').innerText()).toContain(shown);
  await expectHarmless(2);

  await open(
    await historyPage([
      [HOSTILE, 'invoke', 'read'],
      [HOSTILE, 'ok', 'read', HOSTILE],
    ]),
  );
  expect(await page.locator('tr.picked').innerText()).toContain(shown);
  await expectHarmless(2);

  writeFileSync(join(dir, 'diagram.svg'), (await drawRun(dir, ['svg'], {}))[0]);
  await open(join(dir, 'diagram.svg'));
  expect(await page.locator('title').textContent()).toBe(`${shown}: invalid`);
  await expectHarmless(0);
});

browserTest('a run of 20,000 steps opens at its violation, and draws only what is in sight', async (page, open) => {
  const actor = {
    start: (context) => context.setTimer('tick', 1),
    timer(_, name, context) {
      if (context.now() === 20_000) throw new Error('worn out');
      context.setTimer(name, 1);
    },
  };
  const experiment = createExperiment(defineProtocol({ name: 'ticker', roles: { nodes: { count: 1, actor } } }));
  const steps = Array.from({ length: 20_000 }, (_, at) => ({ at: at + 1, do: 'timer', node: 'n1' }));
  const destination = { dir: scratch(), decorate: writeReport };
  const { dir } = saveRun(experiment, { origin: 'replay' }, destination, (sinks) =>
    replayTrial(experiment, steps, sinks),
  );
  expect(statSync(pageOf(dir)).size).toBeLessThan(1_000_000);
  await open(pageOf(dir));
  expect(await page.locator('header').innerText()).toContain('Only steps 18,001 to 20,000 of 20,000 are shown.');
  expect(await details(page)).toMatch(/^Step 20000 .*worn out/s);
  expect(await chosenIsInSight(page)).toBe(true);
  await page.locator('.sheet').evaluate((sheet) => sheet.scrollTo(0, 0));
  await page.locator('[data-row="1"] text').first().click();
  expect(await details(page)).toMatch(/^Step 18002 /);
  expect(await page.locator('[data-row]').count()).toBeLessThan(100);
});
