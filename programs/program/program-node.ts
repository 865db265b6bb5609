import { copy } from '../../history/plain-data.ts';
import type { Context, Message, Outcome, Request } from '../../sim/api/actor.ts';
import { HostedProcess, type Launch } from '../host/hosted-process.ts';
import { devicesOf } from './devices.ts';
import type { ProgramState } from './options.ts';

/** One node that runs an ordinary program, from its start to a crash. */
export class ProgramNode implements ProgramState {
  private readonly process: HostedProcess;

  constructor(launch: Launch, context: Context, onOutput?: (line: string) => void) {
    this.process = new HostedProcess(launch, context, (line) => onOutput?.(line), devicesOf);
    this.process.start();
  }

  receive(message: Message, from: string): void {
    this.process.beginStep();
    this.process.receive(message, from);
  }

  fire(name: string): void {
    this.process.beginStep();
    this.process.fire(name);
  }

  ask({ id, ...request }: Request): void {
    const { context } = this.process;
    this.process.beginStep();
    this.process.call('request', request, (result) => {
      if (result === 'missing') context.reply(id, 'fail');
      else if ('error' in result) context.reply(id, 'info', undefined, String(result.error));
      else {
        const { type, value } = result.value as { type: Outcome; value?: unknown };
        context.reply(id, type, value);
      }
    });
  }

  snapshot(): unknown {
    return copy(this.process.exported('snapshot')?.());
  }

  /** What a trace shows of the node. */
  traced(): object {
    const stderr = this.process.stderr.read();
    const parts = this.process.devices.map((device) => device.snapshot?.());
    return Object.assign({}, this.snapshot(), ...parts, stderr.length > 0 && { stderr });
  }
}
