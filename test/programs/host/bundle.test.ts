import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadProgram } from '../../../programs/host/bundle.ts';
import { project } from '../../library/support.ts';

test('import.meta is replaced in code, and not in text', async () => {
  const folder = project({
    'main.mjs': "import { found } from './lib.mjs'; report(found);",
    'lib.mjs': "export const found = ['import.meta.url', import.meta.url];",
  });
  const { script } = await loadProgram(join(folder, 'main.mjs'));
  const reports = [];
  script.runInNewContext({ report: (value) => reports.push(value) })(
    undefined,
    {},
    {},
    '',
    '',
    { url: 'main' },
    { url: 'other' },
  );
  expect(reports).toEqual([['import.meta.url', 'other']]);
});
