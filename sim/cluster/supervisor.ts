/**
 * Stands for whatever keeps programs running, such as systemd or a kubelet. It carries a deploy from SIGTERM to the
 * restart, and starts a program with `restart: true` again when it ends. It acts only through timers of the node, so
 * seeds, replays and the healed phase all follow it alike, and no edit to a schedule can leave a node down for good.
 */
import { NEMESIS } from '../../history/operation.ts';
import type { Violation } from '../../history/verdict.ts';
import { grouped } from '../../history/words.ts';
import { type Exit, exitText, type Supervision } from '../api/hosting.ts';
import type { Envelope } from '../network/envelope.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Calls } from './calls.ts';
import { takeDown } from './crash.ts';
import type { Driver } from './driver.ts';
import type { FaultCounts } from './fault-counts.ts';
import { Lateness, type Timeline } from './lateness.ts';
import { isDeployable } from './member.ts';
import type { Node, Timer } from './node.ts';
import { type Circumstances, Shutdown, SUPERVISOR_TIMER } from './shutdown.ts';

const RESTART_TIMER = 'restart';
/** How long a node is down in a deploy. */
const DEPLOY_OUTAGE_MS = [10, 200] as const;
/** The wait before a restart doubles with each short life in a row, as Docker's does, which keeps a crash loop cheap. */
const FIRST_BACKOFF_MS = 100;
export const LONGEST_BACKOFF_MS = 10_000;
const SHORT_LIFE_MS = 10_000;
/** A program that fails this soon after its start, without having served anyone, has failed to start. */
const STARTUP_MS = 1000;
/** So many failed starts in a row are a crash loop, even in a version that once did start. */
const FAILED_STARTS_OF_A_LOOP = 4;

/** What a supervisor needs of its cluster. */
interface Supervised extends Timeline {
  readonly nextOrder: number;
  readonly faults: FaultCounts;
  readonly steps: number;
  readonly halt: Violation | undefined;
  readonly calls: Calls;
  readonly driver: Driver;
  readonly recorder: Recorder | undefined;
  fact(process: string, f: string, value: unknown): void;
  stop(violation: Violation): void;
}

/** An end of a program that was no violation, and no clean exit in a deploy. */
export interface ToleratedExit extends Exit {
  readonly step: number;
  readonly node: string;
}

/** What the supervisor knows of one node. */
class Ward {
  startedMs = 0;
  /** It is set from SIGTERM until the next start. */
  shutdown: Shutdown | undefined = undefined;
  shortLives = 0;
  /** How many starts in a row have failed. */
  failedStarts = 0;
  /** Whether the version that the node runs has ever got past its start. */
  hasEverStarted = false;
  runsNext = false;
}

export class Supervisor implements Circumstances {
  readonly cluster: Supervised;
  readonly lateness: Lateness;
  hasUncleanExit = false;
  private readonly allExits: ToleratedExit[] = [];
  private readonly wards = new Map<Node, Ward>();

  constructor(cluster: Supervised) {
    this.cluster = cluster;
    this.lateness = new Lateness(cluster);
    for (const node of cluster.nodes) if (node.actor.hosting?.supervision) this.wards.set(node, new Ward());
  }

  /** The exits so far, without those of steps that were taken to look ahead and then left out of the run. */
  get exits(): ToleratedExit[] {
    return this.allExits.filter(({ step }) => step <= this.cluster.steps);
  }

  /** The nodes that a deploy has reached, and that have yet to start again. */
  get deploying(): Node[] {
    return [...this.wards].flatMap(([node, { shutdown }]) => (shutdown ? node : []));
  }

  /** A node that still runs the old version, in a role whose deploy of a new one has begun. */
  get nextToDeploy(): Node | undefined {
    const nodes = [...this.wards.keys()].filter((node) => isDeployable(node.member) && supervisionOf(node).hasNext);
    const begun = nodes.filter(({ isDeployed }) => isDeployed).map(({ member }) => member.group);
    return nodes.find(({ isDeployed, member }) => !isDeployed && begun.includes(member.group));
  }

  /** Says how a program fails at each start, if one does. A run that ends so has not tested it. */
  get crashLoop(): string | undefined {
    for (const [node, ward] of this.wards) {
      const isDown = node.status === 'crashed';
      // A version that has never started gets the benefit of the doubt only while it makes its second try.
      if (ward.failedStarts < (ward.hasEverStarted ? FAILED_STARTS_OF_A_LOOP : isDown ? 1 : 2)) continue;
      if (!isDown && this.hasStarted(node, ward)) continue;
      const last = this.allExits.findLast((exit) => exit.node === node.self)!;
      return `${node.self} is in a crash loop: it ${exitText(last)}`;
    }
    return undefined;
  }

  obstacleToDeploy(node: Node): string | undefined {
    if (!this.wards.has(node)) return `${node.self} runs no program()`;
    const busy = this.deploying.find(({ member }) => member.group === node.member.group);
    return busy && `the deploy of ${busy.self} had not finished`;
  }

  terminate(node: Node): void {
    const supervision = supervisionOf(node);
    const shutdown = new Shutdown(this, node, supervision);
    this.wards.get(node)!.shutdown = shutdown;
    this.noteOverlaps();
    node.isDeployed = true;
    supervision.terminate(node.state);
  }

  sent(envelope: Envelope): void {
    this.lateness.sent(envelope);
    this.stirred(envelope.from);
  }

  delivered(envelope: Envelope): void {
    this.lateness.delivered(envelope);
    this.stirred(envelope.to);
  }

  fired(timer: Timer): void {
    this.lateness.fired(timer);
    if (timer.latestMs < this.cluster.now) this.stirred(timer.node);
  }

  /** Takes the node down if its program has ended in this step, and is one to start again. */
  stepEnded(node: Node): void {
    const ward = this.wards.get(node);
    if (!ward || node.status === 'crashed' || this.cluster.halt) return;
    const { restarts, exitOf } = supervisionOf(node);
    const exit = restarts || ward.shutdown ? exitOf(node.state) : undefined;
    if (!exit) return;
    // A service often gives up on its own shutdown with status 1, if that takes too long.
    if (exit.isClean || restarts || ward.shutdown?.mayBeHeldUp) this.restartLater(node, ward, exit);
    else this.blame(node, 'exception', `${exitText(exit)} after SIGTERM`, exit.stack);
  }

  /** Kills a program that has outstayed its grace period. That breaks `shutdown`, unless a fault may have held it up. */
  graceEnded(node: Node): void {
    const ward = this.wards.get(node)!;
    const shutdown = ward.shutdown!;
    const running = `was still running ${grouped(this.cluster.now - shutdown.startMs)} ms after SIGTERM`;
    if (shutdown.mayBeHeldUp) {
      const words = `${running}, perhaps because of a fault, and was killed`;
      this.restartLater(node, ward, { isClean: false, words });
    } else {
      const holds = supervisionOf(node).holds(node.state);
      this.blame(node, 'shutdown', holds.length > 0 ? `${running}, kept alive by ${holds.join(' and ')}` : running);
    }
  }

  restarting(node: Node): void {
    const ward = this.wards.get(node);
    if (!ward) return;
    node.removeTimer(RESTART_TIMER);
    ward.shutdown = undefined;
    ward.startedMs = this.cluster.now;
    if (ward.runsNext || !node.isDeployed || !supervisionOf(node).hasNext) return;
    ward.runsNext = true;
    ward.hasEverStarted = false;
    ward.failedStarts = 0;
  }

  /** The faults have ended. A program that they have slowed gets its grace period anew, and no backoff stays long. */
  calmed(): void {
    for (const [{ status }, ward] of this.wards) {
      ward.shortLives = 0;
      if (ward.hasEverStarted) ward.failedStarts = 0;
      if (status === 'running' && ward.shutdown?.wasSlowed) ward.shutdown.beginGracePeriod();
    }
  }

  private restartLater(node: Node, ward: Ward, exit: Exit): void {
    const { cluster } = this;
    const { isClean } = exit;
    const isDeploy = ward.shutdown !== undefined;
    if (!isDeploy || !isClean) this.allExits.push({ ...exit, step: cluster.steps, node: node.self });
    this.hasUncleanExit ||= !isClean;
    const hasStarted = isClean || isDeploy || this.hasStarted(node, ward);
    ward.hasEverStarted ||= hasStarted;
    ward.failedStarts = hasStarted ? 0 : ward.failedStarts + 1;
    if (isDeploy || cluster.now - ward.startedMs >= SHORT_LIFE_MS) ward.shortLives = 0;
    cluster.recorder?.exited(node, exitText(exit));
    cluster.fact(NEMESIS, 'exit', node.self);
    takeDown(cluster, node, 'the program exited');
    this.noteOverlaps();
    const backoffMs = isDeploy ? 0 : Math.min(FIRST_BACKOFF_MS * 2 ** ward.shortLives++, LONGEST_BACKOFF_MS);
    const [leastMs, mostMs] = isDeploy ? DEPLOY_OUTAGE_MS : [backoffMs, backoffMs];
    node.setTimer(RESTART_TIMER, leastMs, mostMs, SUPERVISOR_TIMER);
  }

  private blame({ self: node }: Node, property: string, words: string, stack?: string): void {
    const { steps: step } = this.cluster;
    const message = `${node} ${words}`;
    this.cluster.stop({ property, kind: 'safety', message, ...(stack && { stack }), step, node });
  }

  private stirred(node: Node): void {
    const shutdown = this.wards.get(node)?.shutdown;
    if (shutdown) shutdown.stirredMs = this.cluster.now;
  }

  private hasStarted(node: Node, { startedMs }: Ward): boolean {
    return this.cluster.now - startedMs > STARTUP_MS || supervisionOf(node).hasServed(node.state);
  }

  /** Programs that are out of service at the same time may be waiting for each other. */
  private noteOverlaps(): void {
    const absent = [...this.wards].filter(([{ status }, { shutdown }]) => shutdown || status === 'crashed');
    if (absent.length > 1) for (const [, { shutdown }] of absent) if (shutdown) shutdown.hasMissedPeer = true;
  }
}

function supervisionOf({ actor }: Node): Supervision {
  return actor.hosting!.supervision!;
}
