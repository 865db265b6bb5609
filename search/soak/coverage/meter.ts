// Measures which of the user's code a worker thread runs. V8 does the counting, so the code is not changed, and nor is
// any run.
import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { type Profiler, Session } from 'node:inspector';
import { dirname, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspection, type OwnScript } from '../../../programs/loader/inspection.ts';
import { type CodeCoverage, type FileCoverage, sumFiles } from '../../../store/soak/coverage.ts';
import { type Probe, probesOf } from './points.ts';

interface Measured {
  readonly script: OwnScript;
  readonly length: number;
  probes?: readonly Probe[];
  /** V8's name for it, once it has run. */
  id?: string;
}

let session: Session | undefined;
/** Two programs may each have an /app/index.js, so each script is given a length that no other has. */
const lengths = new Set<number>();

/** The meter of one protocol with its options. V8 counts only in code that is compiled after the meter was made. */
export class Meter {
  private readonly folder: string;
  private readonly scripts: Measured[] = [];
  private readonly digests = new Map<string, string>();

  constructor(protocolFile: string) {
    this.folder = realpathSync(dirname(protocolFile));
    if (session) return;
    session = new Session();
    session.connect();
    session.post('Profiler.enable');
    session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  /** Takes the scripts that are compiled during `work` for this protocol's. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    inspection.noteScript = (script) => {
      // V8 would share a script whose text it has compiled before, perhaps without counters.
      let length = script.text.length + 1;
      while (lengths.has(length)) length++;
      lengths.add(length);
      this.scripts.push({ script, length });
      return ' '.repeat(length - script.text.length);
    };
    try {
      return await work();
    } finally {
      inspection.noteScript = undefined;
    }
  }

  /** The counts since the last call. */
  take(runs: number): CodeCoverage {
    let reported: Profiler.ScriptCoverage[] = [];
    // A session within the thread answers at once.
    session!.post('Profiler.takePreciseCoverage', (error, answer) => {
      if (error) throw error;
      reported = answer.result;
    });
    return { runs, files: sumFiles(this.scripts.flatMap((measured) => this.filesOf(measured, reported))) };
  }

  private filesOf(measured: Measured, reported: readonly Profiler.ScriptCoverage[]): [string, FileCoverage][] {
    measured.id ??= reported.find((one) => isReportOf(measured, one))?.scriptId;
    measured.probes ??= probesOf(measured.script);
    const countAt = counterOf(reported.find(({ scriptId }) => scriptId === measured.id)?.functions ?? []);
    const byFile = new Map<string, Record<string, number>>();
    for (const { file, key, offset, without } of measured.probes) {
      if (!byFile.has(file)) byFile.set(file, {});
      byFile.get(file)![key] = Math.max(0, countAt(offset) - (without === undefined ? 0 : countAt(without)));
    }
    return [...byFile].map(([file, counts]) => [
      relative(this.folder, file).replaceAll(sep, '/'),
      { digest: this.digestOf(file), counts },
    ]);
  }

  private digestOf(file: string): string {
    if (!this.digests.has(file)) {
      const text = readFileSync(file, 'utf8').replaceAll('\r\n', '\n');
      this.digests.set(file, createHash('sha256').update(text).digest('hex').slice(0, 16));
    }
    return this.digests.get(file)!;
  }
}

/** The first report of a script that has run begins with a range over all of its text. */
function isReportOf({ script: { name }, length }: Measured, { url, functions }: Profiler.ScriptCoverage): boolean {
  const [whole] = functions[0]?.ranges ?? [];
  if (whole?.startOffset !== 0 || whole.endOffset !== length) return false;
  return url === name || fileNameIn(url) === fileNameIn(pathToFileURL(name).href);
}

/** Node makes a URL of a path, and its versions differ in which characters they escape. */
function fileNameIn(url: string): string {
  return url.slice(url.lastIndexOf('/') + 1).replace(/%[0-9a-f]{2}|\W/gi, '');
}

/** Gives the count of the narrowest range around an offset. V8 leaves out what did not run, unless its parent did. */
function counterOf(functions: readonly Profiler.FunctionCoverage[]): (offset: number) => number {
  // A function that begins at the offset is only made there, so its own count begins a character later.
  const ranges = functions
    .flatMap((one) =>
      one.ranges.map((range, at) => ({ ...range, startOffset: range.startOffset + (at === 0 ? 1 : 0) })),
    )
    .sort((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
  return (offset) =>
    ranges.findLast(({ startOffset, endOffset }) => startOffset <= offset && offset < endOffset)?.count ?? 0;
}
