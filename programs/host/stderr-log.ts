const MOST_LINES = 40;
const LONGEST_LINE = 500;

/** The last lines that a program wrote to standard error, from the latest step in which it wrote any. */
export class StderrLog {
  /** Whether a trace reads the log. If none does, formatting is skipped, which is most of a verbose node's work. */
  isRead = true;
  private wasRead = false;
  private lines: string[] = [];
  private isStale = false;

  /** A trace reads the log after every step. So if nothing read it after the first step, nothing ever will. */
  beginStep(): void {
    this.isRead = this.wasRead;
    this.isStale = true;
  }

  write(text: string): void {
    const added = text
      .split('\n')
      .map((line) => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line));
    this.lines = [...(this.isStale ? [] : this.lines), ...added].slice(-MOST_LINES);
    this.isStale = false;
  }

  read(): readonly string[] {
    this.wasRead = true;
    return this.lines;
  }
}
