const MOST_LINES = 40;
const LONGEST_LINE = 500;

/** The end of what a program wrote to standard error in the latest step in which it wrote anything. */
export class StderrLog {
  /** Whether a trace is being made. If not, nothing need be formatted, which is most of a chatty node's work. */
  isRead = true;
  private wasRead = false;
  private lines: string[] = [];
  private isStale = false;

  /** A trace reads the log after every step, so one that did not after the first never will. */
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
