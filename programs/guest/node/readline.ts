import type { Writable as Destination, Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { host } from '../runtime/host.ts';
import { nextTick } from '../runtime/loop.ts';
import { type Abortable, abortError } from '../web/abort.ts';
import { EventEmitter, listen } from './events.ts';
import { AsyncQueue } from './internal/async-queue.ts';
import { codedError } from './internal/errors.ts';
import { readsText } from './internal/text-input.ts';

const MOST_WAITING_LINES = 1024;

interface InterfaceOptions extends Abortable {
  readonly input: Readable;
  readonly output?: Destination;
  readonly prompt?: string;
  readonly terminal?: boolean;
}

class Interface extends EventEmitter {
  readonly input: Readable;
  readonly output: Destination | undefined;
  readonly terminal = false;
  paused = false;
  closed = false;
  readonly #detach: () => void;
  #prompt: string;
  #partial = '';
  #endedInReturn = false;
  #answer: ((line: string) => void) | undefined;
  #lines: AsyncQueue | undefined;

  constructor(first: InterfaceOptions | Readable, output?: Destination) {
    super();
    const options: InterfaceOptions = 'input' in first ? first : { input: first, output };
    if (options.terminal && options.output) host.refuse('readline on a terminal', 'Give it `terminal: false`.');
    this.input = options.input;
    this.output = options.output;
    this.#prompt = options.prompt ?? '> ';
    const decoder = new StringDecoder('utf8');
    this.#detach = listen(this.input, {
      error: (error) => this.emit('error', error),
      data: readsText((chunk) => this.#take(typeof chunk === 'string' ? chunk : decoder.write(chunk as Buffer))),
      end: () => {
        if (this.#partial) this.#take('\n');
        this.close();
      },
    });
    const { signal } = options;
    if (signal?.aborted) nextTick(() => this.close());
    else signal?.addEventListener('abort', () => this.close(), { once: true });
    this.input.resume();
  }

  question(query: string, ...rest: unknown[]): unknown {
    const { signal } = (rest.length > 1 ? (rest[0] ?? {}) : {}) as Abortable;
    const answer = rest.at(-1) as (line: string) => void;
    if (signal?.aborted) return undefined;
    if (this.closed) throw codedError('ERR_USE_AFTER_CLOSE', 'readline was closed');
    signal?.addEventListener('abort', () => {
      if (this.#answer === answer) this.#answer = undefined;
    });
    // As in Node, a question that is still open keeps its place.
    this.#answer ??= answer;
    this.resume().output?.write(query);
    return undefined;
  }

  getPrompt(): string {
    return this.#prompt;
  }

  /** Takes the text as if it had come from the input. */
  write(text: unknown): void {
    this.resume().#take(String(text));
  }

  setPrompt(prompt: string): void {
    this.#prompt = prompt;
  }

  prompt(): void {
    this.resume().output?.write(this.#prompt);
  }

  pause(): this {
    if (this.paused) return this;
    this.input.pause();
    this.paused = true;
    this.emit('pause');
    return this;
  }

  resume(): this {
    if (!this.paused) return this;
    this.input.resume();
    this.paused = false;
    this.emit('resume');
    return this;
  }

  close(): void {
    if (this.closed) return;
    this.pause();
    this.closed = true;
    this.#detach();
    this.emit('close');
  }

  [Symbol.dispose](): void {
    this.close();
  }

  [Symbol.asyncIterator](): AsyncQueue {
    this.#lines ??= new AsyncQueue(
      listen(this, {
        line: (line) => this.#lines!.put(line),
        close: () => this.#lines!.close(),
        error: (error) => this.#lines!.fail(error),
      }),
    ).holdBack(this, MOST_WAITING_LINES, 1);
    return this.#lines;
  }

  #take(text: string): void {
    // A chunk may end between the two characters of a line break.
    const fresh = this.#endedInReturn ? text.replace(/^\n/, '') : text;
    this.#endedInReturn = text.endsWith('\r');
    const whole = this.#partial + fresh;
    const lines = whole.includes('\r') ? whole.split(/\r\n|\n|\r/) : whole.split('\n');
    this.#partial = lines.pop()!;
    for (const line of lines) {
      const answer = this.#answer;
      this.#answer = undefined;
      if (answer) answer(line);
      else this.emit('line', line);
    }
  }
}

class PromiseInterface extends Interface {
  override question(query: string, { signal }: Abortable = {}): Promise<string> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) throw abortError(signal);
      signal?.addEventListener('abort', () => reject(abortError(signal)));
      super.question(query, { signal }, resolve);
    });
  }
}

function createModule(Kind: typeof Interface): object {
  return { Interface: Kind, createInterface: (...values: ConstructorParameters<typeof Kind>) => new Kind(...values) };
}

export const readlinePromises = createModule(PromiseInterface);
type Screen = Destination | null | undefined;
type Done = (error?: Error | null) => void;

/** Writes an escape sequence, as progress bars do even where there is no terminal. */
function control(screen: Screen, text: string, done?: Done): boolean {
  if (screen && text) return screen.write(text, done);
  if (done) nextTick(() => done(null));
  return true;
}

const steps = (count: number, back: string, forth: string): string =>
  count ? `\x1b[${Math.abs(count)}${count < 0 ? back : forth}` : '';

const cursor = {
  clearLine: (screen: Screen, side: number, done?: Done) =>
    control(screen, `\x1b[${side < 0 ? 1 : side > 0 ? 0 : 2}K`, done),
  clearScreenDown: (screen: Screen, done?: Done) => control(screen, '\x1b[0J', done),
  moveCursor: (screen: Screen, right: number, down: number, done?: Done) =>
    control(screen, steps(right, 'D', 'C') + steps(down, 'A', 'B'), done),
  cursorTo(screen: Screen, column?: number, row?: number | Done, done?: Done): boolean {
    const place = typeof row === 'number' ? `${row + 1};${column! + 1}H` : `${column! + 1}G`;
    return control(screen, typeof column === 'number' ? `\x1b[${place}` : '', typeof row === 'function' ? row : done);
  },
};

export const readline = { ...createModule(Interface), ...cursor, promises: readlinePromises };
