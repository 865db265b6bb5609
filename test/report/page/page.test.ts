import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { checkFile } from '../../../checkers/check-file.ts';
import { drawRun } from '../../../cli/report/draw-run.ts';
import { checkPage } from '../../../report/check/page.ts';
import { openRecording } from '../../../report/diagram/scenes.ts';
import { visibleText } from '../../../report/page/html/markup.ts';
import { writeReport } from '../../../report/run/page.ts';
import { defineProtocol } from '../../../sim/index.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { saveRun } from '../../../trial/saved-run.ts';
import { replayTrial } from '../../../trial/trial.ts';
import { browserTest, collisions } from '../../support/browser.ts';
import { scratch } from '../../support/cli.ts';
import { HOSTILE, knownRun, runNamed, stormyRun } from '../../support/pictures.ts';

const pageOf = (dir) => join(dir, 'report.html');
const details = (page) => page.locator('.details:visible').innerText();
const tab = (page, title) => page.getByRole('button', { name: title }).click();

function chosenIsInSight(page) {
  return page.locator('.chosen:visible').evaluate((chosen) => {
    const [row, sheet] = [chosen, chosen.closest('.sheet')].map((element) => element.getBoundingClientRect());
    return row.top >= sheet.top && row.bottom <= sheet.bottom + 1;
  });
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
  expect(await details(page)).toMatch(/^Step 29.*l2 gets learn\(3, v1\) from a2.*agreement is broken/s);
  expect(await chosenIsInSight(page)).toBe(true);

  await page.locator('[data-row="21"] text').first().click();
  expect(await details(page)).toMatch(
    /^Step 22.*late: answers prepare\(1\).*type: promise.*promisers\s+\[\]\s+\[a1\]/s,
  );
  for (const [key, step] of [
    ['s', 2],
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
  await page.getByRole('link', { name: 'step 29' }).click();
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

browserTest('two protocols stand side by side, open at their first difference', async (page, open) => {
  const dir = await knownRun('paxos-two-field');
  writeReport(dir, { against: openRecording(await knownRun('paxos-two-field', 'paxos-three-field')) });
  await open(pageOf(dir));
  expect(await details(page)).toMatch(/^Step 22.*paxos-two-field acts on it.*Step 22.*paxos-three-field ignores it/s);
  expect(await collisions(page)).toEqual([]);
  await page.keyboard.press('v');
  expect(await details(page)).toMatch(/agreement is broken.*This does not happen here/s);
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
  }
});

browserTest("a run's operations lead to its steps", async (page, open) => {
  await open(pageOf(await knownRun('scylla-paxos+as-specified')));
  await tab(page, 'Operations');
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

browserTest('a run of 100,000 steps opens at its violation, and draws only what is in sight', async (page, open) => {
  const actor = {
    start: (context) => context.setTimer('tick', 1),
    timer(_, name, context) {
      if (context.now() === 100_000) throw new Error('worn out');
      context.setTimer(name, 1);
    },
  };
  const experiment = createExperiment(defineProtocol({ name: 'ticker', roles: { nodes: { count: 1, actor } } }));
  const steps = Array.from({ length: 100_000 }, (_, at) => ({ at: at + 1, do: 'timer', node: 'n1' }));
  const destination = { dir: scratch(), decorate: writeReport };
  const { dir } = saveRun(experiment, { origin: 'replay' }, destination, (sinks) =>
    replayTrial(experiment, steps, sinks),
  );
  expect(statSync(pageOf(dir)).size).toBeLessThan(1_000_000);
  await open(pageOf(dir));
  expect(await page.locator('header').innerText()).toContain('Only steps 98,001 to 100,000 of 100,000 are shown.');
  expect(await details(page)).toMatch(/^Step 100000 .*worn out/s);
  expect(await chosenIsInSight(page)).toBe(true);
  await page.locator('.sheet').evaluate((sheet) => sheet.scrollTo(0, 0));
  await page.locator('[data-row="1"] text').first().click();
  expect(await details(page)).toMatch(/^Step 98002 /);
  expect(await page.locator('[data-row]').count()).toBeLessThan(100);
});
