/** What `squall check` does. A file that cannot be read is reported, and the rest are still checked. */
import { type CheckedFile, type CheckOptions, checkFile } from '../../checkers/check-file.ts';
import { strongestOf } from '../../checkers/transactions/consistency-models.ts';
import { InputError } from '../../history/input-error.ts';
import { loadChecker } from './load-checker.ts';

export interface CheckRequest extends Omit<CheckOptions, 'checker'> {
  readonly files: readonly string[];
  /** A built-in name, or the path of a module. Default: inferred from each history. */
  readonly model?: string;
  /** An HTML file to draw the history in. */
  readonly report?: string;
  onChecked(checked: CheckedFile): void;
  onBadInput(file: string, error: InputError): void;
  onWritten(path: string): void;
}

export async function checkFiles(request: CheckRequest): Promise<void> {
  const { files, model, report, onChecked, onBadInput, onWritten, ...options } = request;
  strongestOf(options.consistencyModels);
  const checker = model === undefined ? undefined : await loadChecker(model);
  if (report !== undefined) await checkReportPath(report, files);
  let toDraw: CheckedFile | undefined;
  for (const file of files) {
    try {
      const checked = await checkFile(file, { ...options, checker });
      onChecked(checked);
      if (report !== undefined) toDraw = checked;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onBadInput(file, error);
    }
  }
  if (!toDraw) return;
  await writePage(toDraw, report!);
  onWritten(report!);
}

async function checkReportPath(path: string, files: readonly string[]): Promise<void> {
  const [{ checkOutputPath }, { HTML_FORMAT }] = await Promise.all([
    import('../../store/output-file.ts'),
    import('../../report/page/html/page.ts'),
  ]);
  if (path === '-') throw new InputError('--report needs a file, since the verdict goes to standard output.');
  checkOutputPath('--report', path, HTML_FORMAT);
  if (files.length > 1)
    throw new InputError(`--report draws one history, not ${files.length}. Check them one at a time.`);
}

async function writePage(checked: CheckedFile, path: string): Promise<void> {
  const [{ writeOutput }, { checkPage }] = await Promise.all([
    import('../../store/output-file.ts'),
    import('../../report/check/page.ts'),
  ]);
  writeOutput('--report', path, checkPage(checked));
}
