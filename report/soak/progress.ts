import { sumOf } from '../../history/lists.ts';
import { counted, grouped } from '../../history/words.ts';
import { seedsOf } from '../../search/soak/plan.ts';
import { commandFor } from '../../search/soak/result.ts';
import type { Plan } from '../../store/soak/plan.ts';
import type { ProtocolResult } from '../../store/soak/result.ts';
import { StatusLine } from '../terminal/status-line.ts';
import { timeText } from './phrases.ts';

const BAR_WIDTH = 20;

/** A soak's status line, with a bar on a terminal. */
export class Progress extends StatusLine {
  private readonly announced = new Set<string>();

  show(results: readonly ProtocolResult[], plan: Plan): void {
    const { share, text } = progressOf(results, plan);
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    this.update(this.isTerminal ? `${bar} ${text}` : text);
  }

  /** Prints the first failure of each property as soon as it is found, since a soak may run all night. */
  announce(results: readonly ProtocolResult[]): void {
    for (const result of results) {
      for (const { property, firstSeed } of result.groups) {
        const news = `${result.protocol} broke ${property}`;
        if (!this.announced.has(news)) this.say(`${news}: ${commandFor(result, firstSeed)}`);
        this.announced.add(news);
      }
    }
  }
}

function progressOf(results: readonly ProtocolResult[], plan: Plan): { share: number; text: string } {
  const [from, to] = seedsOf(plan);
  const [runs, seconds] = [sumOf(results, (result) => result.runs), sumOf(results, (result) => result.seconds)];
  const bySeeds = sumOf(results, (result) =>
    result.stopped ? 0 : ((to - from - result.runs) * result.seconds) / result.runs,
  );
  const byTime = plan.forMs === undefined ? Number.POSITIVE_INFINITY : Math.max(plan.forMs / 1000 - seconds, 0);
  const left = Math.min(Number.isNaN(bySeeds) ? Number.POSITIVE_INFINITY : bySeeds, byTime);
  const share = seconds / (seconds + left) || 0;
  const parts = [
    counted(runs, 'run'),
    `${grouped(sumOf(results, (result) => result.failures))} failed`,
    `${grouped(runs / seconds || 0)}/s`,
    ...(Number.isFinite(left) ? [`${timeText(left)} left`] : []),
  ];
  return { share, text: `${Math.floor(share * 100)}%  ${parts.join(', ')}` };
}
