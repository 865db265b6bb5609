/** What `squall report` does. It checks every destination before it draws, so that a bad one costs no work. */
import { join, resolve } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { checkOutputPath, writeOutput } from '../../store/output-file.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import { drawRun, FORMATS, type Format, runFolderOf } from './draw-run.ts';

const STANDARD_OUTPUT = '-';

export interface ReportRequest {
  /** A run's folder, or one of its files. */
  readonly run: string;
  /** With none, the run's own report.html is written again. */
  readonly outputs: readonly { readonly format: Format; readonly path: string }[];
  readonly against?: string;
  readonly around?: number;
  /** Gets the drawing whose path is `-`. */
  onText(text: string): void;
  onWritten(path: string): void;
}

export async function reportRun(request: ReportRequest): Promise<void> {
  const dir = runFolderOf(request.run);
  const outputs = [...request.outputs];
  if (outputs.length === 0) outputs.push({ format: 'html', path: join(dir, RUN_FILES.report) });
  if (new Set(outputs.map(({ path }) => resolve(path))).size < outputs.length) {
    throw new InputError('Two formats would go to the same place. Give each a file of its own.');
  }
  const files = outputs.filter(({ path }) => path !== STANDARD_OUTPUT);
  for (const { format, path } of files) checkOutputPath(`--${format}`, path, FORMATS[format]);

  const formats = outputs.map(({ format }) => format);
  const texts = await drawRun(dir, formats, request);
  outputs.forEach(({ format, path }, at) => {
    if (path === STANDARD_OUTPUT) request.onText(texts[at]!);
    else {
      writeOutput(`--${format}`, path, texts[at]!);
      request.onWritten(path);
    }
  });
}
