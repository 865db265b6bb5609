import { terminalText } from './terminal-text.ts';

/** In a log, each line waits twice as long as the one before, between these bounds. */
const FIRST_LINE_MS = 10_000;
const LONGEST_SILENCE_MS = 300_000;
const CLEAR_LINE = '\r\u001b[K';

type Stream = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

/** A line that is redrawn on a terminal; sparse plain lines anywhere else. */
export class StatusLine {
  private readonly stream: Stream;
  protected readonly isTerminal: boolean;
  private waitMs = FIRST_LINE_MS;
  private dueMs = performance.now() + FIRST_LINE_MS;

  constructor(stream: Stream) {
    this.stream = stream;
    this.isTerminal = Boolean(stream.isTTY) && process.env.TERM !== 'dumb';
  }

  update(text: string): void {
    if (this.isTerminal) this.stream.write(CLEAR_LINE + text.slice(0, (this.stream.columns || 80) - 1));
    else if (performance.now() >= this.dueMs) {
      this.say(text);
      this.waitMs = Math.min(2 * this.waitMs, LONGEST_SILENCE_MS);
      this.dueMs = performance.now() + this.waitMs;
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
