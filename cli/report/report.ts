/** What `squall report` does. It checks every destination before it draws, so that a bad one costs no work. */
import { join, resolve } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { checkOutputPath, writeOutput } from '../../store/output-file.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import { type Flags, numberOf, textOf } from '../flags.ts';
import { print, warn } from '../output.ts';
import { drawRun, FORMATS, type Format, runFolderOf } from './draw-run.ts';

const STANDARD_OUTPUT = '-';

export async function report(flags: Flags): Promise<void> {
  const outputs = (Object.keys(FORMATS) as Format[])
    .filter((format) => flags[format] !== undefined)
    .map((format) => ({ format, path: textOf(flags, format)! }));
  const run = textOf(flags, 'run')!;
  const options = { against: textOf(flags, 'against'), around: numberOf(flags, 'around') };
  const dir = runFolderOf(run);
  if (outputs.length === 0) outputs.push({ format: 'html', path: join(dir, RUN_FILES.report) });
  if (new Set(outputs.map(({ path }) => resolve(path))).size < outputs.length) {
    throw new InputError('Two formats would go to the same place. Give each a file of its own.');
  }
  const files = outputs.filter(({ path }) => path !== STANDARD_OUTPUT);
  for (const { format, path } of files) checkOutputPath(`--${format}`, path, FORMATS[format]);

  const formats = outputs.map(({ format }) => format);
  const texts = await drawRun(dir, formats, options);
  const tell = files.length < outputs.length ? warn : print;
  outputs.forEach(({ format, path }, at) => {
    if (path === STANDARD_OUTPUT) process.stdout.write(texts[at]!);
    else {
      writeOutput(`--${format}`, path, texts[at]!);
      tell(`Wrote ${path}`);
    }
  });
}
