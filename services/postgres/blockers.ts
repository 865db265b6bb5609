/** Asks Postgres for whom a backend waits, on a connection of Squall's own. */
import type { Channel, LockstepServer } from '../lockstep/server.ts';
import { OWNER, SOCKET } from './command.ts';
import { Messages, PROTOCOL_3, queryMessage, startupMessage } from './wire.ts';

const PARAMETERS = new Map(
  Object.entries({ user: OWNER, application_name: 'squall', default_transaction_isolation: 'read committed' }),
);

export class Blockers {
  private readonly server: LockstepServer;
  private channel: Channel | undefined;
  private answer = '';

  constructor(server: LockstepServer) {
    this.server = server;
  }

  /** The ids of the backends that hold what this one wants, or that are ahead of it in the queue, unless the server is full. */
  of(id: number): number[] | undefined {
    const { server } = this;
    this.channel ??= this.connect();
    this.answer = '';
    server.send(this.channel, queryMessage(`select pg_blocking_pids(${id}), pg_safe_snapshot_blocking_pids(${id})`));
    server.run();
    if (this.answer === '') return undefined;
    return [...this.answer.matchAll(/\{([\d,]+)}/g)].flatMap(([, ids]) => ids!.split(',').map(Number));
  }

  private connect(): Channel {
    const messages = new Messages();
    const channel = this.server.connect(SOCKET, {
      data: (bytes) => {
        for (const { type, body } of messages.add(bytes)) if (type === 'D') this.answer = body.toString('latin1');
      },
      ended: () => {
        this.channel = undefined;
      },
    });
    this.server.send(channel, startupMessage(PROTOCOL_3, PARAMETERS));
    return channel;
  }
}
