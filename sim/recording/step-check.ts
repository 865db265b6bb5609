/** Checks that a value from a file or a caller has the shape of a step. */
import { DEEPEST_NESTING } from '../../history/operation.ts';
import { isRecord, show } from '../../history/plain-data.ts';
import type { Step } from './schedule.ts';

interface Kind {
  readonly wanted: string;
  accepts(value: unknown): boolean;
}

const whole = (least: number): Kind => ({
  wanted: least === -Infinity ? 'a whole number' : `a whole number of at least ${least}`,
  accepts: (value) => Number.isSafeInteger(value) && (value as number) >= least,
});
const listOf = (item: Kind, wanted: string): Kind => ({
  wanted,
  accepts: (value) => Array.isArray(value) && value.every(item.accepts),
});
const TEXT: Kind = { wanted: 'a string', accepts: (value) => typeof value === 'string' };
const VALUE: Kind = { wanted: 'any value', accepts: () => true };
const NODES = listOf(TEXT, 'a list of nodes');
const KEPT_WRITE: Kind = {
  wanted: 'a write',
  accepts(value) {
    if (!isRecord(value)) return false;
    const { key, ordinal = 1, place = 1, bytes = 1, lostSectors = 1, ...others } = value;
    return (
      TEXT.accepts(key) &&
      [ordinal, place, bytes, lostSectors].every(whole(1).accepts) &&
      Object.keys(others).length === 0
    );
  },
};
const DISK_ERROR: Kind = {
  wanted: 'a disk error',
  accepts(value) {
    if (!isRecord(value)) return false;
    const { call, code, bytes = 1, ...others } = value;
    const isCode = code === 'ENOSPC' || code === 'EIO';
    return isCode && [call, bytes].every(whole(1).accepts) && Object.keys(others).length === 0;
  },
};

const FIELDS: Readonly<Record<string, Kind>> = {
  at: whole(0),
  ordinal: whole(1),
  process: whole(0),
  crashAfter: whole(0),
  afterWrites: whole(0),
  keeps: listOf(
    KEPT_WRITE,
    'a list of writes such as {"key":"head"}, which may have an "ordinal" and a "place" from 1',
  ),
  diskErrors: listOf(DISK_ERROR, 'a list of errors such as {"call":1,"code":"EIO"}, whose code may also be "ENOSPC"'),
  patienceMs: whole(0),
  waitMs: whole(0),
  version: { wanted: '1', accepts: (value) => value === 1 },
  percent: whole(1),
  skewMs: whole(-Infinity),
  draws: listOf(whole(0), 'a list of whole numbers'),
  sides: listOf(NODES, 'a list of lists of nodes'),
  ring: NODES,
  oneWay: { wanted: 'true or false', accepts: (value) => typeof value === 'boolean' },
  cause: {
    wanted: '"loss", "partition" or "crash"',
    accepts: (value) => value === 'loss' || value === 'partition' || value === 'crash',
  },
  key: VALUE,
  value: VALUE,
};

/** The fields of each step besides `at` and `note`. One that ends in `?` is optional, and one not in FIELDS is text. */
const STEPS: Readonly<Record<Step['do'], string>> = {
  deliver: 'from to type ordinal? draws? crashAfter? afterWrites? keeps? diskErrors?',
  drop: 'from to type ordinal? cause?',
  timer: 'node name? draws? crashAfter? afterWrites? keeps? diskErrors?',
  request: 'node f process? key? value? patienceMs? draws? crashAfter? afterWrites? keeps? diskErrors?',
  'give-up': 'process',
  start: 'node draws?',
  crash: 'node keeps?',
  restart: 'node draws? crashAfter? afterWrites? keeps? diskErrors?',
  pause: 'node',
  resume: 'node',
  clock: 'node skewMs? percent?',
  partition: 'sides? oneWay? ring?',
  heal: '',
  clog: 'from? to? type?',
  unclog: 'from? to? type?',
  calm: '',
  settle: 'seed? version? waitMs?',
};

/** What keeps `value` from being a step, if anything. */
export function stepProblem(value: unknown): string | undefined {
  if (isDeeperThan(DEEPEST_NESTING + 1, value)) return `a value is nested more than ${DEEPEST_NESTING} levels deep`;
  if (!isRecord(value) || typeof value.do !== 'string' || !Object.hasOwn(STEPS, value.do)) {
    const given = isRecord(value) && value.do !== undefined ? `, not ${show(value.do)}` : '';
    return `a step is an object whose "do" is one of ${Object.keys(STEPS).join(', ')}${given}`;
  }
  const fields = `${STEPS[value.do as Step['do']]} at? note?`.trim().split(' ');
  const names = fields.map((field) => field.replace('?', ''));
  const stranger = Object.keys(value).find((name) => name !== 'do' && !names.includes(name));
  if (stranger) return `a ${value.do} step has no field ${show(stranger)}; its fields are ${names.join(', ')}`;
  for (const [at, name] of names.entries()) {
    const kind = FIELDS[name] ?? TEXT;
    if (value[name] === undefined) {
      if (name === fields[at]) return `a ${value.do} step needs "${name}"`;
    } else if (!kind.accepts(value[name])) return `"${name}" must be ${kind.wanted}, not ${show(value[name])}`;
  }
  const tornField = ['afterWrites', 'keeps'].find((name) => value[name] !== undefined);
  if (tornField && value.do !== 'crash' && value.crashAfter === undefined) {
    return `"${tornField}" tells of a crash, so a ${value.do} step with it needs "crashAfter"`;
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
