/** Finds every operation that a client workload's `next` can choose, by giving it each random value in turn. */
import { causeOf, InputError } from '../../../history/input-error.ts';
import type { History } from '../../../history/operation.ts';
import { copy } from '../../../history/plain-data.ts';
import type { ClientPlan, Invocation } from '../../../sim/api/workload.ts';
import { Random } from '../../../sim/random.ts';
import { nextDraws } from '../transitions/draws.ts';
import { exactText } from '../transitions/exact-text.ts';

const MOST_COMBINATIONS = 10_000;
const MOST_DRAWS = 32;

export function enumerateInvocations(clients: ClientPlan, serial: number, history: History): Invocation[] {
  const byText = new Map<string, Invocation>();
  let draws: number[] | undefined = [];
  for (let tried = 0; draws; tried++) {
    if (tried === MOST_COMBINATIONS) throw refusal(`has more than ${MOST_COMBINATIONS} combinations of draws`);
    const random: GivenDraws = new GivenDraws(draws);
    try {
      const { f, key, value } = clients.next({ random, serial, history });
      byText.set(exactText([f, key, value]), copy({ f, key, value }));
    } catch (error) {
      throw error instanceof InputError ? error : new InputError(`The workload's "next" threw: ${causeOf(error)}.`);
    }
    draws = nextDraws(draws, random.bounds);
  }
  return [...byText.values()];
}

class GivenDraws extends Random {
  readonly bounds: number[] = [];
  private readonly draws: readonly number[];

  constructor(draws: readonly number[]) {
    super(0);
    this.draws = draws;
  }

  override fraction(): number {
    throw refusal('calls random.fraction()');
  }

  override below(bound: number): number {
    if (this.bounds.length === MOST_DRAWS) throw refusal(`makes more than ${MOST_DRAWS} draws`);
    return this.draws[this.bounds.push(bound) - 1] ?? 0;
  }

  override chance(rate: number): boolean {
    return rate >= 1 || (rate > 0 && this.below(2) === 1);
  }
}

function refusal(cause: string): InputError {
  return new InputError(
    `explore cannot try every operation, since the workload's "next" ${cause}. Choose among a few with random.below, pick or chance, or use "squall soak".`,
  );
}
