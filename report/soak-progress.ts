import { type Plan, seedsOf } from '../search/soak/plan.ts';
import { commandFor, type ProtocolResult } from '../search/soak/result.ts';
import { timeText } from './soak-words.ts';
import { terminalText } from './terminal-text.ts';
import { counted, grouped } from './words.ts';

const BAR_WIDTH = 20;
/** In a log, each line waits twice as long as the one before, between these bounds. */
const FIRST_LINE_MS = 10_000;
const LONGEST_SILENCE_MS = 300_000;
const CLEAR_LINE = '\r\u001b[K';

type Stream = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

/** A bar that is redrawn on a terminal; sparse plain lines anywhere else. */
export class Progress {
  private readonly stream: Stream;
  private readonly isTerminal: boolean;
  private readonly announced = new Set<string>();
  private waitMs = FIRST_LINE_MS;
  private dueMs = performance.now() + FIRST_LINE_MS;

  constructor(stream: Stream) {
    this.stream = stream;
    this.isTerminal = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  show(results: readonly ProtocolResult[], plan: Plan): void {
    const { share, text } = progressOf(results, plan);
    if (this.isTerminal) {
      const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      this.stream.write(CLEAR_LINE + `${bar} ${text}`.slice(0, (this.stream.columns || 80) - 1));
    } else if (performance.now() >= this.dueMs) {
      this.say(text);
      this.waitMs = Math.min(2 * this.waitMs, LONGEST_SILENCE_MS);
      this.dueMs = performance.now() + this.waitMs;
    }
  }

  /** Tells of the first failure of each kind at once, so that nobody need wait for the morning. */
  announce(results: readonly ProtocolResult[]): void {
    for (const result of results) {
      for (const { property, firstSeed } of result.groups) {
        const news = `${result.protocol} broke ${property}`;
        if (!this.announced.has(news)) this.say(`${news}: ${commandFor(result, firstSeed)}`);
        this.announced.add(news);
      }
    }
  }

  say(line: string): void {
    this.clear();
    this.stream.write(`${terminalText(line)}\n`);
  }

  clear(): void {
    if (this.isTerminal) this.stream.write(CLEAR_LINE);
  }
}

function progressOf(results: readonly ProtocolResult[], plan: Plan): { share: number; text: string } {
  const sum = (count: (result: ProtocolResult) => number): number => results.reduce((all, one) => all + count(one), 0);
  const [from, to] = seedsOf(plan);
  const [runs, seconds] = [sum((result) => result.runs), sum((result) => result.seconds)];
  const bySeeds = sum((result) => (result.stopped ? 0 : ((to - from - result.runs) * result.seconds) / result.runs));
  const byTime = plan.forMs === undefined ? Number.POSITIVE_INFINITY : Math.max(plan.forMs / 1000 - seconds, 0);
  const left = Math.min(Number.isNaN(bySeeds) ? Number.POSITIVE_INFINITY : bySeeds, byTime);
  const share = seconds / (seconds + left) || 0;
  const parts = [
    counted(runs, 'run'),
    `${grouped(sum((result) => result.failures))} failed`,
    `${grouped(runs / seconds || 0)}/s`,
    ...(Number.isFinite(left) ? [`${timeText(left)} left`] : []),
  ];
  return { share, text: `${Math.floor(share * 100)}%  ${parts.join(', ')}` };
}
