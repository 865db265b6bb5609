import type { Writable as Destination, Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { Channel } from './channel.ts';
import { EventEmitter, listen } from './events.ts';
import { readsText } from './text-input.ts';

interface InterfaceOptions {
  readonly input: Readable;
  readonly output?: Destination;
  readonly prompt?: string;
}

class Interface extends EventEmitter {
  readonly input: Readable;
  readonly output: Destination | undefined;
  readonly terminal = false;
  readonly #detach: () => void;
  #prompt: string;
  #partial = '';
  #endedInReturn = false;
  #answer: ((line: string) => void) | undefined;
  #lines: Channel | undefined;

  constructor(first: InterfaceOptions | Readable, output?: Destination) {
    super();
    const options: InterfaceOptions = 'input' in first ? first : { input: first, output };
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
    this.input.resume();
  }

  question(query: string, ...rest: unknown[]): unknown {
    this.resume().output?.write(query);
    this.#answer = rest.at(-1) as (line: string) => void;
    return undefined;
  }

  setPrompt(prompt: string): void {
    this.#prompt = prompt;
  }

  prompt(): void {
    this.resume().output?.write(this.#prompt);
  }

  pause(): this {
    this.input.pause();
    return this;
  }

  resume(): this {
    this.input.resume();
    return this;
  }

  close(): void {
    this.#detach();
    this.pause().emit('close');
  }

  [Symbol.asyncIterator](): Channel {
    this.#lines ??= new Channel(
      listen(this, {
        line: (line) => this.#lines!.put(line),
        close: () => this.#lines!.close(),
        error: (error) => this.#lines!.fail(error),
      }),
    );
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
  override question(query: string): Promise<string> {
    return new Promise((resolve) => super.question(query, resolve));
  }
}

function moduleOf(Kind: typeof Interface): object {
  return { Interface: Kind, createInterface: (...values: ConstructorParameters<typeof Kind>) => new Kind(...values) };
}

export const readlinePromises = moduleOf(PromiseInterface);
export const readline = { ...moduleOf(Interface), promises: readlinePromises };
