import { isMap, isSet } from '../../../history/built-in-types.ts';
import { InputError } from '../../../history/input-error.ts';
import { canonical, plainlyEqual } from '../../../history/plain-data.ts';
import type { Call, Model } from '../../models/model.ts';
import type { Budget } from '../budget.ts';
import { Kind, type Op, type Rules } from './rules.ts';

/** How far back to look for an identical call. Missing one costs only speed. */
const RECENT_KINDS = 24;
const MOST_REMEMBERED_CHARACTERS = 4_000_000;
const BYTES_PER_CHARACTER = 8;
const CHARACTERS_PER_STEP = 4;
const STATES_INSPECTED = 100;

/** The rules for any model, which assume nothing beyond its `readOnly`. */
export class ModelRules implements Rules {
  readonly initial: unknown;
  readonly startsAnywhere = false;
  stateBytes = 0;
  private readonly model: Model;
  private readonly budget: Budget;
  private readonly answered: Kind[] = [];
  private readonly indeterminate: Kind[] = [];
  private states: Map<string, unknown> | undefined;
  private rememberedCharacters = 0;

  constructor(model: Model, initial: unknown, budget: Budget) {
    this.model = model;
    this.budget = budget;
    this.initial = this.intern(initial);
  }

  kindOf(call: Call): Kind {
    const id = this.answered.length + this.indeterminate.length;
    if (this.model.readOnly?.(call)) return new Kind(-1, call, 'reads');
    const kinds = call.indeterminate ? this.indeterminate : this.answered;
    for (let at = kinds.length - 1; at >= 0 && at >= kinds.length - RECENT_KINDS; at--) {
      const { f, input, output } = kinds[at]!.call;
      if (f === call.f && plainlyEqual(input, call.input) && plainlyEqual(output, call.output)) return kinds[at]!;
    }
    const kind = new Kind(id, call, 'other');
    kinds.push(kind);
    return kind;
  }

  step(state: unknown, kind: Kind): unknown {
    const next = this.model.step(state, kind.call);
    return next === state || kind.reads ? next : this.intern(next);
  }

  focus(_open: readonly Op[], pool: readonly Kind[]): readonly Kind[] {
    return pool;
  }

  leadsNowhere(): boolean {
    return false;
  }

  /** Returns one shared object for equal states. Clearing the table is safe: a state may only be searched twice. */
  private intern(state: unknown): unknown {
    if (typeof state === 'string') this.stateBytes = Math.max(this.stateBytes, 2 * state.length);
    if (typeof state !== 'object' || state === null) return state;
    const text = canonical(state);
    this.budget.spend(Math.ceil(text.length / CHARACTERS_PER_STEP));
    const known = this.states?.get(text);
    if (known !== undefined) return known;
    if (!this.states || this.states.size < STATES_INSPECTED) refuseHiddenFields(state);
    this.stateBytes = Math.max(this.stateBytes, BYTES_PER_CHARACTER * text.length);
    this.rememberedCharacters += text.length;
    if (!this.states || this.rememberedCharacters > MOST_REMEMBERED_CHARACTERS) {
      this.states = new Map();
      this.rememberedCharacters = 0;
    }
    this.states.set(text, state);
    return state;
  }
}

/** States that differ only in private fields would be taken for one. */
function refuseHiddenFields(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  for (let kind = Object.getPrototypeOf(value); kind; kind = Object.getPrototypeOf(kind)) {
    if (kind === Object.prototype || kind === Array.prototype || !/\.#\w/.test(String(kind.constructor))) continue;
    throw new InputError(`the model's state holds a ${kind.constructor.name} with private fields. Use plain data.`);
  }
  for (const item of isMap(value) || isSet(value) ? value : Object.values(value)) refuseHiddenFields(item);
}
