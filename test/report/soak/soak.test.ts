import { expect, test, vi } from 'vitest';
import { compareLines, interval } from '../../../report/compare/text.ts';
import { soakHtml } from '../../../report/soak/html.ts';
import { soakJunit } from '../../../report/soak/junit.ts';
import { soakMarkdown } from '../../../report/soak/markdown.ts';
import { percent, resultJson } from '../../../report/soak/phrases.ts';
import { Progress } from '../../../report/soak/progress.ts';
import { soakLines } from '../../../report/soak/text.ts';
import { emptyTally } from '../../../search/soak/tally.ts';
import { result, summaryWith, summaryWithShrunkRun } from './support.ts';

const NASTY = '<b>|"x"\u001b\n]]> [a](b) @all';

const groups = [{ property: NASTY, runs: 5, firstSeed: 7, examples: [{ seed: 7, steps: 3, message: NASTY }] }];
const SUMMARY = summaryWith([
  result(NASTY, { failures: 5, failingSeeds: [7], groups }),
  result('idle', { progressed: 0 }),
  result('fine'),
]);

test.each([
  [81, 263, 0.2553, 0.3662],
  [1, 29, 0.0061, 0.1718],
  [0, 1000, 0, 0.003],
  [10, 10, 0.7225, 1],
])('the interval for %i of %i', (hits, trials, low, high) => {
  expect(interval(hits, trials)).toEqual([expect.closeTo(low, 4), expect.closeTo(high, 4)]);
});

test('a share never rounds to all or to nothing', () => {
  expect([0, 1e-6, 0.0312, 0.494, 0.999999, 1].map(percent)).toEqual([
    '0%',
    '0.00010%',
    '3.1%',
    '49%',
    '99.99%',
    '100%',
  ]);
});

test('a comparison of many protocols wraps into several tables', () => {
  const lines = compareLines(Array.from({ length: 9 }, (_, at) => result(`a-long-protocol-name-${at}`)));
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(110);
  expect(lines.join().match(/protocol-name/g)).toHaveLength(9);
});

test('every form calls out what was never tested', () => {
  const forms = [
    soakLines({ dir: '.', summary: SUMMARY }).join(),
    soakHtml(SUMMARY),
    soakJunit(SUMMARY),
    soakMarkdown(SUMMARY),
  ];
  for (const form of forms) {
    expect(form).toMatch(/Never reached: \S*rare/);
    expect(form).toContain('Faults that never fired: drop');
    expect(form).toContain('no run decided, so nothing was tested');
  }
});

test("users' text stays text", () => {
  for (const markup of [soakHtml(SUMMARY), soakJunit(SUMMARY)]) {
    for (const raw of ['<b>', '"x"', '\u001b', ']]>']) expect(markup).not.toContain(raw);
  }
  const prose = soakMarkdown(SUMMARY).replace(/^ {4}.*$/gm, '');
  expect(prose).not.toMatch(/<b>|[^\\]@all|\[a\]|>\|/);
});

test('JUnit counts a broken property as a failure, and an unknown protocol as an error', () => {
  expect(soakJunit(SUMMARY)).toContain('<testsuites name="squall soak" tests="3" failures="1" errors="1"');
  expect(soakJunit(SUMMARY)).toMatch(/<error [^>]*>no run decided, so nothing was tested<\/error>/);
});

test('JSON gives the first seed of each property, and its command', () => {
  const broken = [
    { property: 'rare', runs: 1, firstSeed: 50, examples: [] },
    { property: 'common', runs: 30, firstSeed: 2, examples: [] },
  ];
  expect(resultJson(result('mine', { failures: 31, failingSeeds: [2], groups: broken })).firstByProperty).toEqual({
    rare: { seed: 50, command: expect.stringContaining('run mine --seed 50') },
    common: { seed: 2, command: expect.stringContaining('run mine --seed 2') },
  });
});

test('progress is a bar with the rate and time left on a terminal, and at first nothing in a log', () => {
  const shown = (isTTY) => {
    const written = [];
    new Progress({ isTTY, columns: 100, write: (text) => written.push(text) }).show([result('fine')], {
      fromSeed: 1,
      seeds: 400,
    });
    return written.join('');
  };
  vi.stubEnv('TERM', 'xterm');
  expect(shown(true)).toMatch(/█{5}░{15} 25% {2}100 runs, 0 failed, 10\/s, 30 s left$/);
  expect(shown(false)).toBe('');
});

function formsOf(counts) {
  const protocols = [result('one', counts)];
  const summary = { ...SUMMARY, protocols };
  const pages = [soakHtml(summary), soakMarkdown(summary), soakJunit(summary)];
  return [soakLines({ dir: '.', summary }).join('\n'), compareLines(protocols).join('\n'), ...pages];
}

test('every form names the strategies that found a failure, and the second runs that were unknown', () => {
  const found = [{ ...groups[0], strategies: { chase: 1, drift: 4 } }];
  const secondUnknown = { runs: 2, seed: 9, strategy: 'outage', reason: 'too long' };
  for (const text of formsOf({ failures: 5, failingSeeds: [7], groups: found, secondUnknown })) {
    expect(text).toContain('drift 4, chase 1');
    expect(text).toMatch(/For 2 seeds, the second run was unknown.*seed 9 with --strategy outage: too long/);
  }
});

test.each([
  [49, 1, true],
  [50, 1, false],
  [49, 0, false],
])('with %i of 100 runs at work before the heal and %i faults, a warning: %s', (progressed, drop, warns) => {
  const counts = { underFaults: { runs: 100, progressed, operations: 7 }, faults: { ...emptyTally().faults, drop } };
  for (const text of formsOf(counts)) {
    expect(text).toMatch(new RegExp(`efore the heal.*${progressed}%`));
    expect(text.includes('51% of runs made no progress before the heal')).toBe(warns);
  }
});

test('a summary without figures for the strategies or the fault phase claims none', () => {
  for (const text of formsOf({ failures: 5, failingSeeds: [7], groups })) {
    expect(text).not.toMatch(/Found by|succeeded|no progress before|undefined|NaN/);
  }
});

test("a terminal's lines break between items, and lose none", () => {
  const messageTypes = Array.from({ length: 12 }, (_, at) => `message-${at}`);
  const soaked = { dir: '.', summary: { ...SUMMARY, protocols: [result('one', { messageTypes })] } };
  const narrow = soakLines(soaked, 60);
  const rows = narrow.filter((line) => line.includes('message-'));
  expect(rows.length).toBeGreaterThan(2);
  expect(Math.max(...rows.map((line) => line.length))).toBeLessThanOrEqual(60);
  expect(new Set(rows.map((line) => line.indexOf('message-'))).size).toBe(1);
  expect(narrow.join(' ').split(/\s+/)).toEqual(soakLines(soaked).join(' ').split(/\s+/));
});

test('each form pairs a run with the command that gives that run', () => {
  const summary = summaryWithShrunkRun();
  const page = soakHtml(summary, 'out');
  const rows = page.match(/<tr[ >].*?<\/tr>/gs).map((row) => row.replace(/(<.*?>|\s)+/g, ' ').trim());
  expect(rows.filter((row) => row.includes('squall'))).toEqual([
    expect.stringMatching(/^9 shrunk 18 when shrunk .*squall replay out.failures.9$/),
    '9 whole 177 in the whole run squall run one --seed 9',
    expect.stringMatching(/^7 whole The first seed .* run one --seed 7 /),
  ]);
  expect(page).toMatch(/first at <a href="#(.+?)">seed 7<.*1 of 169 shown.* id="\1">/s);
  for (const text of [soakLines({ dir: 'out', summary }).join('\n'), soakJunit(summary)]) {
    expect(text).toMatch(/in the whole run\s+Repeat it: squall run one --seed 9\s+Saved in 18 steps, shrunk from 177/);
  }
  expect(soakMarkdown(summary)).toMatch(/in 177 steps: in the whole run\s+squall run one --seed 9/);
});
