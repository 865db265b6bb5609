import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isMissingModule } from '../search/module-path.ts';
import { experimentFor, type ReplaySource } from '../search/replay-source.ts';
import { RUN_FILES } from '../search/run-folder.ts';
import type { SavedRun } from '../search/saved-run.ts';
import { readTrace, traceOf } from '../search/trace-file.ts';
import { contrastLines, type Traced } from './contrast-text.ts';

/** Where a replay parts from its source, if it ran on another protocol or on one that has changed since. */
export async function replayContrastLines(source: ReplaySource, { dir, record }: SavedRun): Promise<string[]> {
  const isOther = (source.record ?? source.header)?.protocol !== record.protocol;
  const hasChanged = source.record !== undefined && source.record.fingerprint !== record.fingerprint;
  const original = isOther || hasChanged ? await originalOf(source) : undefined;
  if (!original) return [];
  const replay = { name: record.name, trace: () => readTrace(dir) };
  if (original.name !== replay.name) return contrastLines(original, replay);
  return contrastLines({ ...original, name: 'the original' }, { ...replay, name: 'this replay' });
}

async function originalOf(source: ReplaySource): Promise<Traced | undefined> {
  const { dir, record, header } = source;
  if (dir !== undefined && record) {
    return existsSync(join(dir, RUN_FILES.trace)) ? { name: record.name, trace: () => readTrace(dir) } : undefined;
  }
  if (!header?.protocol || isMissingModule(header.protocol)) return undefined;
  const experiment = await experimentFor(source);
  return { name: experiment.protocol.name, trace: () => traceOf(experiment, source.steps) };
}
