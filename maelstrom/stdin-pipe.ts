/**
 * A program's standard input. A line that comes at the same instant as the one before may find the program busy. It then
 * waits in the pipe, and is read in one chunk with the next line of that instant, if there is one.
 */

import type { HostedProcess } from '../programs/host/hosted-process.ts';
import type { HostContext } from '../sim/api/host-context.ts';
import type { Line } from './wire.ts';

/** The name of the timer at which the program gets round to reading. */
export const READ_TIMER = 'read stdin';
/** Node reads at most this much at once, so a longer line always comes in pieces. */
const LONGEST_CHUNK = 65_536;

export class StdinPipe {
  private readonly context: HostContext;
  private readonly process: HostedProcess;
  private waiting = '';
  private linesWritten = 0;
  private lastReadMs = -1;

  constructor(context: HostContext, process: HostedProcess) {
    this.context = context;
    this.process = process;
  }

  /** Without `mayJoin`, the line is a chunk of its own, and nothing is drawn. */
  write({ src, dest, body }: Line, mayJoin: boolean): void {
    const text = `${JSON.stringify({ id: this.linesWritten++, src, dest, body })}\n`;
    if (this.context.status === 'paused') {
      // The timer, like any other, waits for the resume.
      if (this.waiting === '') this.context.setTimer(READ_TIMER, 0);
      this.waiting += text;
    } else if (this.waiting !== '') {
      this.context.cancelTimer(READ_TIMER);
      this.waiting += text;
      this.read();
    } else if (mayJoin) {
      this.waiting = text;
      const isBusy = this.lastReadMs === this.context.now() && this.context.random(2) === 1;
      if (isBusy) this.context.setTimer(READ_TIMER, 0);
      else this.read();
    } else this.process.input(text);
  }

  read(): void {
    const { waiting } = this;
    this.waiting = '';
    this.lastReadMs = this.context.now();
    // Bytes are not counted, and a chunk never ends inside a character.
    for (let start = 0, end = 0; start < waiting.length; start = end) {
      end = start + LONGEST_CHUNK;
      if ((waiting.codePointAt(end - 1) ?? 0) > 0xffff) end--;
      this.process.input(waiting.slice(start, end));
    }
  }
}
