import { InputError } from '../../history/input-error.ts';
import { show } from '../../history/plain-data.ts';
import { checkNames } from '../../sim/guards/shape.ts';
import type { Settings } from '../options.ts';

/** The conditions of one of Maelstrom's tests: how long it lasts, how slow its network is, and which nemeses strike. */
export interface Conditions extends Pick<Settings, 'timeLimitMs' | 'latencyMs' | 'latencyDist' | 'nemesisIntervalMs'> {
  readonly nemesis: readonly ('partition' | 'kill' | 'pause')[];
}

/** With a time limit, a program is tested under Maelstrom's conditions. Without one, each seed draws its own. */
export function readConditions(settings: Settings): Conditions | undefined {
  const { timeLimitMs, latencyMs, latencyDist, nemesis, nemesisIntervalMs } = settings;
  if (timeLimitMs === 0) return undefined;
  checkNames('latency distribution', [latencyDist], ['constant', 'uniform', 'exponential']);
  checkNames('nemesis', nemesis, ['partition', 'kill', 'pause']);
  checkMs('the time limit', timeLimitMs, 1);
  checkMs('the latency', latencyMs, 0);
  checkMs('the nemesis interval', nemesisIntervalMs, 1);
  return { timeLimitMs, latencyMs, latencyDist, nemesis: nemesis as Conditions['nemesis'], nemesisIntervalMs };
}

function checkMs(what: string, ms: number, least: number): void {
  if (Number.isSafeInteger(ms) && ms >= least) return;
  throw new InputError(`${what} must be a whole number of milliseconds from ${least}, not ${show(ms)}.`);
}
