/** One client's connection to Redis. Its commands reach the server whole, and all but those that log in as they were sent. */
import { InputError } from '../../history/input-error.ts';
import { parseCommand, parseResp, type Resp } from '../../programs/network/decoders/resp.ts';
import type { Channel, LockstepServer, ServerClock } from '../lockstep/server.ts';
import type { Client, Session } from '../service.ts';
import { asDefaultUser, timeoutMsOf, unrepeatablePart, watchesExpiry } from './commands.ts';
import { withSteadyInfo } from './info.ts';

export const SOCKET = 'redis.sock';
/** The server looks at its timeouts this often. That costs nothing while it has no turn. */
export const CRON_MS = 2;
const LONGEST_WORD = 64;

export class RedisSession implements Session {
  watchesExpiry = false;
  private readonly server: LockstepServer;
  private readonly clock: ServerClock;
  private readonly client: Client;
  private readonly channel: Channel;
  private readonly onEnd: () => void;
  private commands: Buffer = Buffer.alloc(0);
  private replies: Buffer = Buffer.alloc(0);
  private hasAskedInfo = false;
  /** For each command that has no reply yet, how long it may block, or 0. */
  private readonly timeouts: number[] = [];
  /** When the first of those began to run. */
  private sinceMs = 0;

  constructor(server: LockstepServer, clock: ServerClock, client: Client, onEnd: () => void) {
    this.server = server;
    this.clock = clock;
    this.client = client;
    this.onEnd = onEnd;
    const ended = (): void => {
      onEnd();
      client.end();
    };
    this.channel = server.connect(SOCKET, { data: (bytes) => this.answer(bytes), ended });
  }

  /** When the server will answer a blocked command by itself. */
  get wakeAtMs(): number {
    const timeoutMs = this.timeouts.find((one) => one > 0);
    return timeoutMs === undefined ? Infinity : this.sinceMs + Math.ceil(timeoutMs) + CRON_MS;
  }

  /** Redis times a block by the wall clock, which may have been set back. A command that is overdue is given as long again. */
  noteRun(): void {
    if (this.wakeAtMs <= this.clock.uptimeMs) this.sinceMs = this.clock.uptimeMs;
  }

  receive(bytes: Buffer): void {
    this.commands = Buffer.concat([this.commands, bytes]);
    const whole: Buffer[] = [];
    for (let command = parseCommand(this.commands); command; command = parseCommand(this.commands)) {
      whole.push(this.take(command.words) ?? this.commands.subarray(0, command.end));
      this.commands = this.commands.subarray(command.end);
    }
    if (whole.length > 0) this.server.send(this.channel, Buffer.concat(whole));
  }

  close(): void {
    this.server.close(this.channel);
    this.onEnd();
  }

  /** Notes a command, and returns what to send in its place, if anything. */
  private take(given: readonly Buffer[]): Buffer | undefined {
    if (given.length === 0) return undefined;
    const words = given.map((word) => word.toString('latin1', 0, LONGEST_WORD).toUpperCase());
    const refused = unrepeatablePart(words);
    if (refused)
      throw new InputError(
        `${this.client.name} sent Redis ${refused}, which Squall cannot repeat. Leave it out of the test.`,
      );
    if (this.timeouts.push(timeoutMsOf(words)) === 1) this.sinceMs = this.clock.uptimeMs;
    this.watchesExpiry ||= watchesExpiry(words);
    this.hasAskedInfo ||= words[0] === 'INFO';
    this.server.process.activity = () => `running ${words[0]} for ${this.client.name}`;
    return asDefaultUser(words, given);
  }

  private answer(bytes: Buffer): void {
    const replies = Buffer.concat([this.replies, bytes]);
    let end = 0;
    for (let reply = parseResp(replies); reply; reply = parseResp(replies, end)) {
      end = reply.end;
      // A push answers no command. Nor does a message in RESP 2, but a client that gets those cannot block.
      if (reply.type === '>' && !isConfirmation(reply.value)) continue;
      this.timeouts.shift();
      this.sinceMs = this.clock.uptimeMs;
    }
    this.replies = replies.subarray(end);
    const whole = replies.subarray(0, end);
    if (end > 0) this.client.send(this.hasAskedInfo && whole.includes('# ') ? withSteadyInfo(whole) : whole);
  }
}

function isConfirmation(push: Resp['value']): boolean {
  return Array.isArray(push) && /subscribe$/.test(String(push[0]?.value));
}
