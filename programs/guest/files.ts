/** The `fs` module of a Maelstrom node, which has no files: what it writes to one is treated as a log, and reading one is refused. */
import { host } from './host.ts';
import { type Callback, nextTick } from './loop.ts';
import { logText, type Process } from './process.ts';
import { textOf, textSink } from './streams.ts';

const DESCRIPTORS: Readonly<Record<string, number>> = { '/dev/stdin': 0, '/dev/stdout': 1, '/dev/stderr': 2 };
const LOG_FILE = 3;

function descriptorOf(file: unknown, options?: { fd?: number }): number {
  return options?.fd ?? (typeof file === 'number' ? file : (DESCRIPTORS[String(file)] ?? LOG_FILE));
}

function writeSync(file: unknown, data: unknown, offset?: unknown, length?: unknown): number {
  const isSliced = typeof data !== 'string' && typeof offset === 'number';
  const end = isSliced && typeof length === 'number' ? offset + length : undefined;
  const text = textOf(isSliced ? (data as Uint8Array).subarray(offset, end) : data);
  if (descriptorOf(file) === 1) host.print(text);
  else logText(text);
  return Buffer.byteLength(text);
}

function write(file: unknown, data: unknown, ...rest: unknown[]): void {
  nextTick(rest.at(-1) as Callback, null, writeSync(file, data, rest[0], rest[1]));
}

function refuseRead(name: string): (file: unknown) => never {
  return (file) =>
    descriptorOf(file) === 0
      ? host.refuse(`fs.${name} on standard input`, 'It would block for ever: use readline or process.stdin.')
      : host.refuse(`fs.${name}`, 'A node has no files: import the data, or keep it in lin-kv.');
}

export const filePromises = {
  appendFile: async (file: unknown, data: unknown) => void writeSync(file, data),
  writeFile: async (file: unknown, data: unknown) => void writeSync(file, data),
  mkdir: async () => {},
};

export function fileModule(process: Process, promises: object): object {
  return {
    promises,
    writeSync,
    writeFileSync: writeSync,
    appendFileSync: writeSync,
    write,
    writeFile: write,
    appendFile: write,
    openSync: (file: unknown) => descriptorOf(file),
    closeSync() {},
    fsyncSync() {},
    mkdirSync() {},
    realpathSync: String,
    readSync: refuseRead('readSync'),
    readFileSync: refuseRead('readFileSync'),
    createReadStream: (file: unknown, options?: { fd?: number; encoding?: string }) => {
      if (descriptorOf(file, options) !== 0) refuseRead('createReadStream')(file);
      const encoding = typeof options === 'string' ? options : options?.encoding;
      return encoding ? process.stdin.setEncoding(encoding as BufferEncoding) : process.stdin;
    },
    createWriteStream: (file: unknown, options?: { fd?: number }) =>
      textSink((text) => writeSync(descriptorOf(file, options), text)),
  };
}
