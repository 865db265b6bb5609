/** What `squall test` prints. */
import { join } from 'node:path';
import { columns, counted } from '../../history/words.ts';
import type { Soaked } from '../../search/soak/soak.ts';
import { readRunRecord } from '../../store/run/record.ts';
import { readTrace } from '../../store/run/trace.ts';
import type { Kept, ProtocolSummary } from '../../store/soak/summary.ts';
import { squallCommand } from '../../trial/command-line.ts';
import { reportLine } from '../run/text.ts';
import { cautionsOf, evidenceOf, findingsOf, resultJson, scopeText } from '../soak/phrases.ts';
import { storyOf } from '../story/build.ts';
import { storyLines } from '../story/layout.ts';
import { type CommandLine, harsherTests, repeatCommand } from './commands.ts';
import { statisticsLines, statisticsOf } from './statistics.ts';

export function testLines({ dir, summary }: Soaked, given: CommandLine): string[] {
  const result = summary.protocols[0]!;
  const findings = findingsOf(result).flatMap(({ property, extent, firstSeed, shown: [run] }) => [
    `${property}: ${extent}, first at seed ${firstSeed}`,
    `  ${run!.message}`,
    `  Repeat it: ${repeatCommand(given, run!.seed)}`,
  ]);
  // Latency is counted as a delay, but is no fault unless delays were asked for.
  const { only, delayMs, tail } = result.spec.faults;
  const faults = only?.includes('delay') || delayMs || tail ? result.faults : { ...result.faults, delay: 0 };
  const evidence = evidenceOf({ ...result, faults }, { isBrief: true });
  const details = [...columns(evidence, '  '), ...cautionsOf(result).map((caution) => `! ${caution}`), ...findings];
  return [
    ...(result.measurements ? [...statisticsLines(statisticsOf(result.measurements)), ''] : []),
    ...result.kept.flatMap((kept) => [...keptLines(kept, join(dir, kept.dir)), '']),
    `${result.protocol}: ${result.verdict}. ${scopeText(result)}`,
    ...details.map((line) => `  ${line}`),
    '',
    ...(result.verdict === 'valid' ? harsherLines(given, result) : []),
    `Summary: ${join(dir, 'summary.html')}`,
  ];
}

/** The row of `soak`, with commands of `test`. */
export function testJson({ dir, summary }: Soaked, given: CommandLine): object {
  const result = summary.protocols[0]!;
  const [kept] = result.kept;
  return {
    ...resultJson(result, dir, (seed) => repeatCommand(given, seed)),
    statistics: result.measurements && statisticsOf(result.measurements),
    shrunk: kept && { property: kept.property, seed: kept.seed, steps: kept.steps, dir: join(dir, kept.dir) },
  };
}

function keptLines({ property, seed, steps }: Kept, dir: string): string[] {
  const record = readRunRecord(dir);
  const violations = record.violations.filter((violation) => violation.property === property);
  return [
    `Seed ${seed}, ${record.origin === 'shrink' ? 'shrunk to' : 'in'} ${counted(steps, 'step')}:`,
    ...storyLines(storyOf(readTrace(dir), violations)),
    reportLine({ dir }),
    ...(record.origin === 'shrink' && steps > 100 ? [`Shrink it further: ${squallCommand(['shrink', dir])}`] : []),
  ];
}

function harsherLines(given: CommandLine, result: ProtocolSummary): string[] {
  const tests = harsherTests(given, result);
  return tests.flatMap(([adds, command], at) => [
    at === 0 ? `Every seed passed. For a harsher test, add ${adds}:` : `Or add ${adds}:`,
    `  ${command}`,
  ]);
}
