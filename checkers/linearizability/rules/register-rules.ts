import { groupBy } from '../../../history/lists.ts';
import type { Call } from '../../models/model.ts';
import { ValueIds } from '../value-ids.ts';
import { ANY_STATE, Kind, type Op, type Rules } from './rules.ts';

const ANY_VALUE = -1;
const NO_KINDS: readonly Kind[] = [];

/** The rules for read, write and cas, and for get and put. A state is the id of a value. */
export class RegisterRules implements Rules {
  readonly initial: number;
  readonly startsAnywhere = true;
  readonly stateBytes = 0;
  readonly values = new ValueIds();
  private readonly absent: unknown;
  private kindCount = 0;
  private readonly reads: (Kind | undefined)[] = [];
  private readonly writes: (Kind | undefined)[] = [];
  private readonly swaps = new Map<number, Map<number, Kind>>();
  /** For each value, the number of the last call of `focus` in which some operation needed it. */
  private readonly wantedIn: number[] = [];
  private focusCount = 0;
  private poolByTarget: Map<number, Kind[]> | undefined;

  /** `absent` is the value that null stands for. */
  constructor(initial: unknown, absent: unknown) {
    this.absent = absent;
    this.initial = this.idOf(initial);
  }

  kindOf(call: Call): Kind {
    if (call.f === 'read' || call.f === 'get') return this.readOf(call, this.idOf(call.output));
    if (call.f !== 'cas') {
      const to = this.idOf(call.input);
      this.writes[to] ??= this.newKind(call, ANY_VALUE, to);
      return this.writes[to];
    }
    const pair = call.input as readonly unknown[];
    const from = this.idOf(pair[0]);
    const to = this.idOf(pair[1]);
    if (from === to) return this.readOf(call, from);
    if (!this.swaps.has(from)) this.swaps.set(from, new Map());
    const byTarget = this.swaps.get(from)!;
    if (!byTarget.has(to)) byTarget.set(to, this.newKind(call, from, to));
    return byTarget.get(to)!;
  }

  step(state: unknown, kind: Kind): unknown {
    return kind.from === state || kind.from === ANY_VALUE || state === ANY_STATE ? kind.to : undefined;
  }

  /**
   * A pooled operation helps only if the value that it leaves is needed, either by an open operation or by another
   * pooled one that helps.
   */
  focus(open: readonly Op[], pool: readonly Kind[], time: number): readonly Kind[] {
    const focus = ++this.focusCount;
    if (pool.length === 0) {
      for (const { kind } of open) if (kind.from !== ANY_VALUE) this.wantedIn[kind.from] = focus;
      return NO_KINDS;
    }
    this.poolByTarget ??= groupBy(pool, ({ to }) => to);
    const needy = open.map(({ kind }) => kind);
    for (const { from } of needy) {
      if (from === ANY_VALUE || this.wantedIn[from] === focus) continue;
      this.wantedIn[from] = focus;
      for (const kind of this.poolByTarget.get(from) ?? NO_KINDS) if (kind.pooled![0]!.invoke < time) needy.push(kind);
    }
    return needy.slice(open.length);
  }

  leadsNowhere(state: unknown): boolean {
    return this.wantedIn[state as number] !== this.focusCount;
  }

  private idOf(value: unknown): number {
    const id = this.values.idOf(value ?? this.absent);
    if (id === this.wantedIn.length) {
      this.wantedIn.push(0);
      this.reads.push(undefined);
      this.writes.push(undefined);
    }
    return id;
  }

  private readOf(call: Call, value: number): Kind {
    this.reads[value] ??= this.newKind(call, value, value);
    return this.reads[value];
  }

  private newKind(call: Call, from: number, to: number): Kind {
    const kind = new Kind(this.kindCount++, call, from === to ? 'reads' : from === ANY_VALUE ? 'overwrites' : 'other');
    kind.from = from;
    kind.to = to;
    return kind;
  }
}
