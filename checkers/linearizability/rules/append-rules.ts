import { lowerBound } from '../../../history/lists.ts';
import type { Call } from '../../models/model.ts';
import { ANY_STATE, Kind, type Op, type Rules } from './rules.ts';

/** The state that stands for every string that is not a prefix of any get's result. Only a put can leave it. */
const UNSEEN = Symbol('unseen');

/** The rules for get, put and append of strings. Orders of appends that no get observed all share one state. */
export class AppendRules implements Rules {
  readonly initial: string;
  readonly startsAnywhere = true;
  stateBytes = 0;
  private readonly kinds = new Map<string, Kind>();
  private readonly results: string[] = [];
  private sorted = false;

  constructor(initial: unknown) {
    this.initial = textOf(initial);
  }

  kindOf(call: Call): Kind {
    if (call.f === 'get') {
      this.results.push(textOf(call.output));
      this.stateBytes = Math.max(this.stateBytes, 2 * textOf(call.output).length);
      return new Kind(-1, call, 'reads');
    }
    const name = `${call.f} ${textOf(call.input)}`;
    const kind = this.kinds.get(name) ?? new Kind(this.kinds.size, call, call.f === 'put' ? 'overwrites' : 'extends');
    this.kinds.set(name, kind);
    return kind;
  }

  step(state: unknown, { call, reads, overwrites }: Kind): unknown {
    if (reads) return state === ANY_STATE || state === textOf(call.output) ? state : undefined;
    if (overwrites) return this.ifSeen(textOf(call.input));
    return typeof state === 'string' ? this.ifSeen(state + textOf(call.input)) : state;
  }

  focus(_open: readonly Op[], pool: readonly Kind[]): readonly Kind[] {
    return pool;
  }

  leadsNowhere(state: unknown): boolean {
    return typeof state !== 'string';
  }

  /**
   * Returns `text` if some get's result begins with it. Among the sorted results, only the first at or after `text`
   * needs to be checked.
   */
  private ifSeen(text: string): string | typeof UNSEEN {
    const { results } = this;
    if (!this.sorted) results.sort();
    this.sorted = true;
    return results[lowerBound(results, text)]?.slice(0, text.length) === text ? text : UNSEEN;
  }
}

function textOf(value: unknown): string {
  return (value ?? '') as string;
}
