import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drawRun } from '../../../cli/report/draw-run.ts';
import { diagramMermaid } from '../../../report/diagram/mermaid.ts';
import { openRecording, scenesOf } from '../../../report/diagram/scenes.ts';
import { ROOT } from '../../support/cli.ts';
import { HOSTILE, knownRun, runNamed } from '../../support/pictures.ts';

test("the README's picture is what Squall draws (`npx vitest run stills -u` draws it again)", async () => {
  const [svg] = await drawRun(await knownRun('paxos-two-field'), ['svg'], {});
  await expect(svg).toMatchFileSnapshot(join(ROOT, 'docs/two-field.svg'));
});

test('Mermaid tells of the late promise and the violation', async () => {
  const [text] = await drawRun(await knownRun('paxos-two-field'), ['mermaid'], {});
  expect(text).toMatch(/^sequenceDiagram\n/);
  expect(text).toContain('  participant n0 as p1\n');
  expect(text).toContain('  n2->>n0: 22. promise(no vote)<br/>late: answers prepare(1), sent at step 2\n');
  expect(text).toContain('  Note over n6: ✕ agreement');
});

test.each([HOSTILE, 'wrap: $$x$$ `b` @{ } ﬂ°°60¶ß style:#a;'])('no Mermaid syntax gets through in %j', async (name) => {
  const [text] = await drawRun(runNamed(name), ['mermaid'], {});
  const statements = text.trimEnd().split('\n').slice(2);
  expect(statements.length).toBeGreaterThan(5);
  for (const statement of statements) {
    const [, words] = /^ {2}(?:participant n\d as|Note over n\d(?:,n\d)?:|n\d(?:->>|--x)n\d:) (.+)$/.exec(statement);
    expect(words.replace(/#\d+;|<br\/>/g, '')).not.toMatch(/[;#%<>&$`@ﬂ°¶ß\p{Cc}]|wrap:/u);
  }
});

test('Mermaid text that would be too long keeps the steps around the violation', async () => {
  const [scene] = scenesOf(openRecording(await knownRun('paxos-two-field')), 100, {}).scenes;
  const text = diagramMermaid({
    ...scene,
    rows: scene.rows.map((row) => ({ ...row, label: '小;'.repeat(200) })).flatMap((row) => [row, row, row]),
    focus: 85,
  });
  expect(text.length).toBeLessThanOrEqual(50_000);
  expect(text).toMatch(/More steps are left out.*✕ agreement/s);
});
