/** The `fs` module of a `stdio` program, which has no files. Writes to a file go to its log, and reads are refused. */
import { host, type Members } from '../../runtime/host.ts';
import { type Callback, nextTick } from '../../runtime/loop.ts';
import { TextSink } from '../internal/text-sink.ts';
import { logText } from '../process.ts';

const DESCRIPTORS: Readonly<Record<string, number>> = { '/dev/stdin': 0, '/dev/stdout': 1, '/dev/stderr': 2 };
const LOG_FILE = 3;

function descriptorOf(file: unknown, options?: { fd?: number }): number {
  return options?.fd ?? (typeof file === 'number' ? file : (DESCRIPTORS[String(file)] ?? LOG_FILE));
}

/** Writes to standard output or the log, and returns the number of bytes. */
function put(file: unknown, data: unknown, encoding?: unknown): number {
  const bytes = Buffer.from(data as string, typeof encoding === 'string' ? (encoding as BufferEncoding) : undefined);
  if (descriptorOf(file) === 1) host.print(bytes.toString());
  else logText(bytes.toString());
  return bytes.length;
}

/** Text is followed by a position and an encoding, and bytes by an offset and a length, or an object of those. */
function writeSync(file: unknown, data: unknown, third?: unknown, fourth?: unknown): number {
  if (typeof data === 'string') return put(file, data, fourth);
  const { offset, length } = (
    typeof third === 'object' && third ? third : { offset: third, length: fourth }
  ) as Members;
  const start = typeof offset === 'number' ? offset : 0;
  return put(file, (data as Uint8Array).subarray(start, typeof length === 'number' ? start + length : undefined));
}

function write(file: unknown, data: unknown, ...rest: unknown[]): void {
  nextTick(rest.at(-1) as Callback, null, writeSync(file, data, rest[0], rest[1]), data);
}

function writeFileSync(file: unknown, data: unknown, options?: unknown): void {
  put(file, data, (options as Members | null | undefined)?.encoding ?? options);
}

function writeFile(file: unknown, data: unknown, ...rest: unknown[]): void {
  writeFileSync(file, data, rest[0]);
  nextTick(rest.at(-1) as Callback, null);
}

function refuseRead(name: string): (file: unknown) => never {
  return (file) =>
    descriptorOf(file) === 0
      ? host.refuse(`fs.${name} on standard input`, 'It would block for ever: use readline or process.stdin.')
      : host.refuse(`fs.${name}`, 'A node has no files: import the data, or keep it in lin-kv.');
}

export const filePromises = {
  appendFile: async (file: unknown, data: unknown, options?: unknown) => writeFileSync(file, data, options),
  writeFile: async (file: unknown, data: unknown, options?: unknown) => writeFileSync(file, data, options),
  mkdir: async () => {},
};

export function fileModule(promises: object): object {
  return {
    promises,
    writeSync,
    writeFileSync,
    appendFileSync: writeFileSync,
    write,
    writeFile,
    appendFile: writeFile,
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
      new TextSink((text) => writeSync(descriptorOf(file, options), text)),
  };
}
