// Tells whether Redis still answers. The state of the socket is not enough, since that of a frozen server, or of one
// behind a broken network, stays open.
import type { RedisLink } from './redis.ts';

export const CHECK_MS = 2000;
/** One missed check proves nothing, since this process may itself have been too busy to read the answer. */
const LOST_CHECKS = 2;

export class RedisHealth {
  private readonly link: RedisLink;
  private readonly say: (line: string) => void;
  private missed = 0;
  private hasAnswered = true;
  private isAsking = false;

  constructor(link: RedisLink, say: (line: string) => void) {
    this.link = link;
    this.say = say;
  }

  get isLost(): boolean {
    return this.missed >= LOST_CHECKS;
  }

  get silentMs(): number {
    return this.missed * CHECK_MS;
  }

  /** Call this every `CHECK_MS`. It says when Redis is lost, and when it is back. */
  check(): void {
    const { shown, options } = this.link;
    if (this.hasAnswered && this.isLost) this.say(`Connected to ${shown} again`);
    this.missed = this.hasAnswered ? 0 : this.missed + 1;
    if (this.missed === LOST_CHECKS) this.say(`Lost the connection to Redis at ${shown}. Trying again.`);
    this.hasAnswered = false;
    if (this.isAsking) return;
    this.isAsking = true;
    const heard = (isAlive: boolean): void => {
      this.isAsking = false;
      this.hasAnswered = isAlive;
    };
    options.connection.ping().then(
      () => heard(true),
      (error: Error) => heard(error.message.startsWith('NOPERM')),
    );
  }
}
