// Writes NDJSON with the `ndjson` package: the trace, schedule and history of a run, and `--json` output. Writing is
// synchronous, because a run is, and only one batch of lines is in memory at a time.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { EOL } from 'node:os';
import type { Transform } from 'node:stream';
import type * as Ndjson from 'ndjson';

const BATCH_CHARACTERS = 1 << 16;

/** A stream that holds one line at a time. The package is loaded here, so that commands without NDJSON start faster. */
function newSerializer(): Transform {
  return (createRequire(import.meta.url)('ndjson') as typeof Ndjson).stringify({ highWaterMark: 1 });
}

/** Takes the waiting line without its ending, which the package would make "\r\n" on Windows. */
function readLine(serializer: Transform): string {
  return (serializer.read() as string).slice(0, -EOL.length);
}

/** One value as a line of NDJSON, without the line ending. */
export function ndjsonLine(value: object): string {
  const serializer = newSerializer();
  serializer.write(value);
  return readLine(serializer);
}

/** Appends values to a new file. A write error is held until `close`, so that it is not blamed on the protocol. */
class NdjsonFile {
  private readonly descriptor: number;
  private serializer = newSerializer();
  private batch = '';
  private failure: unknown;

  constructor(path: string) {
    this.descriptor = openSync(path, 'w');
  }

  /**
   * The latest line always stays in the stream, which is therefore full. A stream with room would queue a callback for
   * every `write`, and a run never yields to the event loop, so a million lines would hold 300 MB. A full stream
   * serializes the value during the `read` that makes room for it, and queues nothing.
   */
  write(value: object): void {
    const isFull = this.serializer.readableLength > 0;
    try {
      this.serializer.write(value);
      if (isFull) this.takeLine();
    } catch (error) {
      // A value that JSON cannot hold, such as a bigint, leaves the stream stuck.
      this.takeLine();
      this.serializer = newSerializer();
      throw error;
    }
  }

  close(): void {
    this.takeLine();
    this.flush();
    closeSync(this.descriptor);
    if (this.failure) throw this.failure;
  }

  private takeLine(): void {
    if (this.serializer.readableLength > 0) this.batch += `${readLine(this.serializer)}\n`;
    if (this.batch.length >= BATCH_CHARACTERS) this.flush();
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
  const file = new NdjsonFile(path);
  try {
    return use((value) => file.write(value));
  } finally {
    file.close();
  }
}
