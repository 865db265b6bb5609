/**
 * Every fault: its name, whom it may strike, its steps, what they do, how they are worded, and how it ends. The flags,
 * counts, formats, replays, stories and the healed phase are all derived from the two tables at the end. When a fault
 * strikes is the nemesis's business; nemesis/faults/README.md says how to add one.
 */
import { NEMESIS } from '../../history/operation.ts';
import { grouped, namesText } from '../../history/words.ts';
import { assertionFailed } from '../assert.ts';
import type { DiskFault } from '../disk/disk-error.ts';
import { Cut, sameClog } from '../network/links.ts';
import { type Fields, HANDLED, KEEPS, listOf, NODES, oneOf, optional, TEXT, whole } from '../recording/fields.ts';
import {
  type Clog,
  type Handled,
  isTorn,
  type KeptWrite,
  nodeOf,
  type OrdinaryStep,
  type Partition,
} from '../recording/steps.ts';
import { Clock } from './clock.ts';
import type { Driver } from './driver.ts';
import { isDeployable, type Member, type Membership, unknownNodeText } from './member.ts';
import type { Node } from './node.ts';

/** The faults of `all`, which are on by default. This list is closed, since a longer one would change old seeds' runs. */
export const FAULT_NAMES = ['delay', 'drop', 'duplicate', 'crash', 'pause', 'clock', 'clog', 'partition'] as const;

/** Faults that are on only when named. They have no rate in a seed's mix, and no count while they are off. */
export const NAMED_ONLY_FAULTS = ['torn', 'disk-error', 'kill', 'deploy'] as const;

export const KNOWN_FAULTS = [...FAULT_NAMES, ...NAMED_ONLY_FAULTS] as const;

export type FaultName = (typeof KNOWN_FAULTS)[number];

export type FaultStep =
  | { readonly do: 'crash'; readonly node: string; readonly keeps?: readonly KeptWrite[] }
  | { readonly do: 'kill'; readonly node: string }
  | ({ readonly do: 'deploy'; readonly node: string } & Handled)
  | ({ readonly do: 'restart'; readonly node: string } & Handled)
  | { readonly do: 'pause'; readonly node: string }
  | { readonly do: 'resume'; readonly node: string }
  | { readonly do: 'clock'; readonly node: string; readonly skewMs?: number; readonly percent?: number }
  | ({ readonly do: 'partition' } & Partition)
  | { readonly do: 'heal' }
  | ({ readonly do: 'clog' } & Clog)
  | ({ readonly do: 'unclog' } & Clog);

/** What faults need of a cluster. */
export interface Target {
  readonly layout: Membership;
  readonly now: number;
  readonly driver: Driver;
  readonly recorder: { faultStep(step: FaultStep): void } | undefined;
  readonly supervisor: { obstacleToDeploy(node: Node): string | undefined } | undefined;
  readonly clogs: Clog[];
  cut: Cut | undefined;
  diskFault: DiskFault | undefined;
  countStep(detail: number): void;
  countFault(fault: FaultName): void;
  fact(process: string, f: string, value: unknown): void;
  crash(node: Node): void;
  kill(node: Node): void;
  deploy(node: Node): void;
  restart(node: Node): void;
  linksChanged(): void;
}

/** Counts and records a step, and tells the history of it with `value`. `begins` is the fault that it brings, if any. */
function noteStep(cluster: Target, step: FaultStep, node: Node | undefined, value: unknown, begins?: FaultName): void {
  cluster.countStep(node?.member.position ?? 0);
  if (begins) cluster.countFault(begins);
  cluster.recorder?.faultStep(step);
  cluster.fact(NEMESIS, step.do, value);
}

/** A pause loses nothing: the node's messages and timers wait. */
export function pause(cluster: Target, node: Node): void {
  if (node.status !== 'running') assertionFailed('only a running node pauses');
  noteStep(cluster, { do: 'pause', node: node.self }, node, node.self, 'pause');
  node.status = 'paused';
}

export function resume(cluster: Target, node: Node): void {
  if (node.status !== 'paused') assertionFailed('only a paused node resumes');
  noteStep(cluster, { do: 'resume', node: node.self }, node, node.self);
  node.status = 'running';
  node.resumedMs = cluster.now;
  cluster.driver.unblocked?.();
}

/** Timers that are already set keep their true due time. No skew at 100 percent puts the clock right. */
export function setClock(cluster: Target, node: Node, skewMs = 0, percent = 100): void {
  const setting = { node: node.self, skewMs, percent };
  noteStep(cluster, { do: 'clock', ...setting }, node, setting, isTrueClock(setting) ? undefined : 'clock');
  node.clock = isTrueClock(setting) ? undefined : new Clock(cluster.now, skewMs, percent);
}

function isTrueClock({ skewMs = 0, percent = 100 }: { skewMs?: number; percent?: number }): boolean {
  return skewMs === 0 && percent === 100;
}

/** A partition loses the messages that leave or arrive while it stands. It replaces any earlier one. */
export function partition(cluster: Target, shape: Partition): void {
  noteStep(cluster, { do: 'partition', ...shape }, undefined, shape, 'partition');
  cluster.cut = new Cut(cluster.layout, shape);
  cluster.linksChanged();
}

export function heal(cluster: Target): void {
  noteStep(cluster, { do: 'heal' }, undefined, undefined);
  cluster.cut = undefined;
  cluster.linksChanged();
}

function partitioned(shape: Partition): readonly string[] {
  return 'ring' in shape ? shape.ring : shape.sides.flat();
}

/** A clog only holds messages back. Like a delay, it is not counted as a step and leaves no line in the history. */
export function clog(cluster: Target, held: Clog): void {
  cluster.countFault('clog');
  cluster.recorder?.faultStep({ do: 'clog', ...held });
  cluster.clogs.push(held);
}

export function unclog(cluster: Target, held: Clog): void {
  const at = cluster.clogs.findIndex((other) => sameClog(other, held));
  if (at < 0) return;
  cluster.recorder?.faultStep({ do: 'unclog', ...held });
  cluster.clogs.splice(at, 1);
  cluster.driver.unblocked?.();
}

interface Fault {
  /** An immune role is spared a fault of `nodes` or `programs`. It is spared one of `links` too, unless it has sockets. */
  readonly strikes: 'nodes' | 'programs' | 'links';
  /** What `--help` says of the rate that pins the fault. */
  readonly rateHelp?: string;
  /** The fault only changes what a crash does, so it is refused where no node may crash. */
  readonly needsCrash?: true;
  /** Why the fault could strike none of these nodes, if it could not, as the rest of "The fault x …". */
  obstacle?(members: readonly Member[]): string | undefined;
  /** If the step brings this fault, the nodes that it strikes. `isCopy` says that a delivery is a duplicate. */
  victims(step: (OrdinaryStep | FaultStep) & Handled, isCopy: boolean): readonly string[] | false;
  /** Ends what stands of the fault in the cluster as a whole, for the healed phase. */
  end?(cluster: Target): void;
  /** Ends what stands of the fault at one node. */
  endAt?(cluster: Target, node: Node): void;
}

export const FAULTS: Readonly<Record<FaultName, Fault>> = {
  // This covers uniform and long-tailed delays, and so reordering.
  delay: { strikes: 'nodes', rateHelp: 'Share of messages with a long-tailed delay', victims: () => false },
  drop: {
    strikes: 'links',
    rateHelp: 'Share of messages lost',
    victims: (step) => step.do === 'drop' && (step.cause ?? 'loss') === 'loss' && [step.from, step.to],
  },
  duplicate: {
    strikes: 'links',
    rateHelp: 'Share of deliveries that happen again',
    victims: (step, isCopy) => isCopy && step.do === 'deliver' && [step.from, step.to],
  },
  // What a crash does is in crash.ts, since it can also strike in the middle of a handler.
  crash: {
    strikes: 'nodes',
    rateHelp: 'Chance of a crash, for each node and beat',
    victims: (step) => (step.do === 'crash' || step.crashAfter !== undefined) && [nodeOf(step)!],
    // This ends a kill too. A node that is down and has a timer is one that its supervisor will start.
    endAt: (cluster, node) => node.status === 'crashed' && node.timers.length === 0 && cluster.restart(node),
  },
  pause: {
    strikes: 'nodes',
    rateHelp: 'Chance of a pause, for each node and beat',
    victims: (step) => step.do === 'pause' && [step.node],
    endAt: (cluster, node) => node.status === 'paused' && resume(cluster, node),
  },
  clock: {
    strikes: 'nodes',
    rateHelp: 'Chance of clock skew and drift, for each node and beat',
    victims: (step) => step.do === 'clock' && !isTrueClock(step) && [step.node],
    endAt: (cluster, node) => node.clock && setClock(cluster, node),
  },
  clog: {
    strikes: 'nodes',
    rateHelp: 'Chance that a link or message type is held back, each beat',
    victims: (step) => step.do === 'clog' && [],
    end(cluster) {
      for (const held of cluster.clogs.slice()) unclog(cluster, held);
    },
  },
  partition: {
    strikes: 'links',
    rateHelp: 'Chance of a new partition, each beat',
    victims: (step) => step.do === 'partition' && partitioned(step),
    end: (cluster) => cluster.cut && heal(cluster),
  },
  // This lets a crash keep some unsynced writes: see sim/disk/torn.ts.
  torn: { strikes: 'nodes', needsCrash: true, victims: (step) => isTorn(step) && [] },
  'disk-error': {
    strikes: 'nodes',
    obstacle: (members) =>
      members.some(({ group: { role } }) => !role.immune && role.actor.hosting?.mountsDisk)
        ? undefined
        : 'strikes only the files of a program() that is not immune, and there is none',
    victims: (step) => Boolean(step.diskErrors?.length) && [nodeOf(step)!],
    end(cluster) {
      cluster.diskFault = undefined;
    },
  },
  // What a kill does is in crash.ts.
  kill: {
    strikes: 'nodes',
    obstacle: (members) =>
      members.some(({ group }) => !group.role.immune) ? undefined : 'strikes no immune role, and every role is immune',
    victims: (step) => (step.do === 'kill' || step.killAfter !== undefined) && [nodeOf(step)!],
  },
  // What a deploy does is in supervisor.ts. It takes time to end, so the healed phase has a stage for that.
  deploy: {
    strikes: 'programs',
    obstacle: (members) =>
      members.some(isDeployable) ? undefined : 'strikes only a program() that is not immune, and there is none',
    victims: (step) => step.do === 'deploy' && [step.node],
  },
};

type Parts<Step> = Step extends FaultStep ? Omit<Step, 'do'> : never;

interface StepRule<Step extends FaultStep> {
  /** The step's fields in a schedule and a trace. */
  readonly fields: Fields;
  /** The step has no number in a story, and takes no time. */
  readonly isUncounted?: true;
  /** The step applies only while its node has one of these statuses. */
  readonly statuses?: readonly Node['status'][];
  /** Any other reason why the step does not apply now. */
  obstacle?(cluster: Target, step: Step, node: Node): string | undefined;
  /** `node` is the one that the step names, if it names one. */
  take(cluster: Target, step: Step, node: Node): void;
  /** What a story says of the step. */
  text(step: Parts<Step>): string;
  /** What a diagram shades from this step on, at its node or across the network. `nothing` ends the shading. */
  readonly shades?: 'down' | 'paused' | 'partition' | 'nothing';
}

const NODE: Fields = { node: TEXT };
const CLOG: Fields = { from: optional(TEXT), to: optional(TEXT), type: optional(TEXT) };

const STEP_RULES: { readonly [Name in FaultStep['do']]: StepRule<Extract<FaultStep, { do: Name }>> } = {
  crash: {
    fields: { ...NODE, keeps: KEEPS },
    statuses: ['running', 'paused'],
    take: (cluster, _step, node) => cluster.crash(node),
    text: ({ node }) => `${node} crashes`,
    shades: 'down',
  },
  kill: {
    fields: NODE,
    statuses: ['running', 'paused'],
    take: (cluster, _step, node) => cluster.kill(node),
    text: ({ node }) => `${node} is killed`,
    shades: 'down',
  },
  deploy: {
    fields: { ...NODE, ...HANDLED },
    statuses: ['running'],
    obstacle: ({ supervisor }, _step, node) =>
      supervisor ? supervisor.obstacleToDeploy(node) : `${node.self} runs no program()`,
    take: (cluster, _step, node) => cluster.deploy(node),
    text: ({ node }) => `a deploy sends ${node} SIGTERM`,
  },
  restart: {
    fields: { ...NODE, ...HANDLED },
    statuses: ['crashed'],
    take: (cluster, _step, node) => cluster.restart(node),
    text: ({ node }) => `${node} restarts`,
    shades: 'nothing',
  },
  pause: {
    fields: NODE,
    statuses: ['running'],
    take: (cluster, _step, node) => pause(cluster, node),
    text: ({ node }) => `${node} pauses`,
    shades: 'paused',
  },
  resume: {
    fields: NODE,
    statuses: ['paused'],
    take: (cluster, _step, node) => resume(cluster, node),
    text: ({ node }) => `${node} resumes`,
    shades: 'nothing',
  },
  clock: {
    fields: { ...NODE, skewMs: optional(whole(-Infinity)), percent: optional(whole(1)) },
    take: (cluster, { skewMs, percent }, node) => setClock(cluster, node, skewMs, percent),
    text({ node, skewMs = 0, percent = 100 }) {
      const skew = skewMs === 0 ? [] : [`is ${grouped(Math.abs(skewMs))} ms ${skewMs > 0 ? 'ahead' : 'behind'}`];
      const speed = percent === 100 ? [] : [`runs at ${percent}%`];
      return `${node}'s clock ${[...skew, ...speed].join(' and ') || 'is put right'}`;
    },
  },
  partition: {
    fields: {
      sides: optional(listOf(NODES.accepts, 'a list of lists of nodes')),
      oneWay: optional(oneOf([true, false], 'true or false')),
      ring: optional(NODES),
    },
    obstacle: ({ layout }, step) => unknownNodeText(layout, partitioned(step)),
    take: (cluster, step) =>
      partition(
        cluster,
        'ring' in step ? { ring: step.ring } : { sides: step.sides, ...(step.oneWay && { oneWay: true }) },
      ),
    text: (shape) => `the network splits: ${partitionText(shape)}`,
    shades: 'partition',
  },
  heal: {
    fields: {},
    obstacle: ({ cut }) => (cut ? undefined : 'there was no partition'),
    take: heal,
    text: () => 'the partition heals',
    shades: 'nothing',
  },
  clog: {
    fields: CLOG,
    isUncounted: true,
    take: (cluster, { from, to, type }) => clog(cluster, { from, to, type }),
    text: (held) => `the network holds back ${clogText(held)}`,
  },
  unclog: {
    fields: CLOG,
    isUncounted: true,
    obstacle: ({ clogs }, step) => (clogs.some((held) => sameClog(held, step)) ? undefined : 'there was no such clog'),
    take: (cluster, { from, to, type }) => unclog(cluster, { from, to, type }),
    text: (held) => `the network releases ${clogText(held)}`,
  },
};

/** The rule of each step of a fault. A caller gives a rule only steps of its own name. */
export const FAULT_STEPS: Readonly<Record<FaultStep['do'], StepRule<FaultStep>>> = STEP_RULES;

export function partitionText(shape: Partition): string {
  if ('ring' in shape) return `a ring of ${namesText(shape.ring)}`;
  return shape.sides.map(namesText).join(shape.oneWay ? ' cannot reach ' : ' | ');
}

function clogText({ from, to, type }: Clog): string {
  return `${type ?? 'all'} messages${from === undefined ? '' : ` from ${from}`}${to === undefined ? '' : ` to ${to}`}`;
}
