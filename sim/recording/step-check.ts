/** Checks that a value from a file or a caller has the shape of a step. */
import { DEEPEST_NESTING } from '../../history/operation.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import { FAULT_STEPS } from '../cluster/faults.ts';
import { DRAWS, type Field, type Fields, HANDLED, oneOf, optional, TEXT, whole } from './fields.ts';

const VALUE: Field = { wanted: 'any value', isOptional: true, accepts: () => true };
const MESSAGE: Fields = { from: TEXT, to: TEXT, type: TEXT, ordinal: optional(whole(1)) };
const MILLISECONDS = optional(whole(0));

/** The fields of each step besides `at` and `note`. */
const STEPS: Readonly<Record<string, Fields>> = {
  deliver: { ...MESSAGE, ...HANDLED },
  drop: { ...MESSAGE, cause: optional(oneOf(['loss', 'partition', 'crash'], '"loss", "partition" or "crash"')) },
  timer: { node: TEXT, name: optional(TEXT), ...HANDLED },
  request: {
    node: TEXT,
    f: TEXT,
    process: optional(whole(0)),
    key: VALUE,
    value: VALUE,
    patienceMs: MILLISECONDS,
    ...HANDLED,
  },
  'give-up': { process: whole(0) },
  start: { node: TEXT, draws: DRAWS },
  ...Object.fromEntries(Object.entries(FAULT_STEPS).map(([name, { fields }]) => [name, fields])),
  calm: {},
  settle: {
    seed: optional(TEXT),
    version: optional(oneOf([1], '1')),
    waitMs: MILLISECONDS,
    confirms: optional(oneOf([true], 'true')),
  },
};

/** What keeps `value` from being a step, if anything. */
export function stepProblem(value: unknown): string | undefined {
  if (isDeeperThan(DEEPEST_NESTING + 1, value)) return `a value is nested more than ${DEEPEST_NESTING} levels deep`;
  if (!isRecord(value) || typeof value.do !== 'string' || !Object.hasOwn(STEPS, value.do)) {
    const given = isRecord(value) && value.do !== undefined ? `, not ${show(value.do)}` : '';
    return `a step is an object whose "do" is one of ${Object.keys(STEPS).join(', ')}${given}`;
  }
  const fields = { ...STEPS[value.do], at: MILLISECONDS, note: optional(TEXT) };
  const names = Object.keys(fields);
  const stranger = Object.keys(value).find((name) => name !== 'do' && !names.includes(name));
  if (stranger) return `a ${value.do} step has no field ${show(stranger)}; its fields are ${names.join(', ')}`;
  for (const [name, field] of Object.entries(fields)) {
    if (value[name] === undefined) {
      if (!field.isOptional) return `a ${value.do} step needs "${name}"`;
    } else if (!field.accepts(value[name])) return `"${name}" must be ${field.wanted}, not ${show(value[name])}`;
  }
  const tornField = ['afterWrites', 'keeps'].find((name) => value[name] !== undefined);
  if (tornField && value.do !== 'crash' && value.crashAfter === undefined) {
    return `"${tornField}" tells of a crash, so a ${value.do} step with it needs "crashAfter"`;
  }
  if (value.crashAfter !== undefined && value.killAfter !== undefined) {
    return `a ${value.do} step may have "crashAfter" or "killAfter", but not both`;
  }
  if (value.do === 'partition' && (value.sides === undefined) === (value.ring === undefined)) {
    return 'a partition step needs either "sides" or "ring"';
  }
  return undefined;
}

export function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(levels - 1, item));
}
