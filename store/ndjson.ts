// Writes NDJSON with the `ndjson` package: the trace, schedule and history of a run, and `--json` output. Writing is
// synchronous, because a run is, and only one batch of lines is in memory at a time.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { EOL } from 'node:os';
import type * as Ndjson from 'ndjson';

const BATCH_CHARACTERS = 1 << 16;

let serializer: ReturnType<typeof Ndjson.stringify> | undefined;

/** One value as a line of NDJSON, without the line ending, which the package would make "\r\n" on Windows. */
export function ndjsonLine(value: object): string {
  // Loaded on first use, so that commands which write no NDJSON start faster.
  serializer ??= (createRequire(import.meta.url)('ndjson') as typeof Ndjson).stringify();
  let line = '';
  // `write` would queue a callback on the event loop for every line. A run never yields to the event loop, so those
  // would pile up until it ended. The stream's transform function answers at once, and keeps nothing.
  serializer._transform(value, 'utf8', (_error, text: string) => {
    line = text;
  });
  return line.slice(0, -EOL.length);
}

/** Generators lines to a new file. A write error is held until `close`, so that it is not blamed on the protocol. */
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

/** Gives `use` a function that appends a value to a new file at `path`, and closes the file afterwards. */
export function writeNdjson<Result>(path: string, use: (write: (value: object) => void) => Result): Result {
  const writer = new LineWriter(path);
  try {
    return use((value) => writer.write(ndjsonLine(value)));
  } finally {
    writer.close();
  }
}
