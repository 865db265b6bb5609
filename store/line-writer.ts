import { closeSync, openSync, writeFileSync } from 'node:fs';

const BATCH_CHARACTERS = 1 << 16;

/** Streams lines to a new file. A failure to write waits for `close`, so that it is never taken for a protocol's. */
class LineWriter {
  private readonly descriptor: number;
  private batch = '';
  private failure: unknown;

  constructor(path: string) {
    this.descriptor = openSync(path, 'w');
  }

  write(line: string): void {
    this.batch += `${line}\n`;
    if (this.batch.length >= BATCH_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.failure) throw this.failure;
  }

  private flush(): void {
    try {
      if (!this.failure) writeFileSync(this.descriptor, this.batch);
    } catch (error) {
      this.failure = error;
    }
    this.batch = '';
  }
}

/** Gives `use` a function that adds a line to the file at `path`, and closes the file afterwards. */
export function withLines<Result>(path: string, use: (write: (value: object) => void) => Result): Result {
  const writer = new LineWriter(path);
  try {
    return use((value) => writer.write(JSON.stringify(value)));
  } finally {
    writer.close();
  }
}
