/**
 * Guards catch the usual mistakes in a user's protocol, which would make runs unrepeatable or verdicts wrong: reading
 * the real clock, sharing state between nodes, changing a message after sending it, and the like. The simulator itself
 * trusts handlers, for speed. `Guards` wraps a user's handlers, invariants and checkers in these checks, in two forms:
 * full guards name a mistake at its step, and light guards only notice that a run had one.
 */
import type { Checker, Judgement } from '../../history/verdict.ts';
import type { Actor } from '../api/actor.ts';
import type { System } from '../api/protocol.ts';
import type { Layout } from '../cluster/layout.ts';
import { watchedInvariant } from './captured.ts';
import { FullGuard } from './full.ts';
import { withStandIns } from './globals.ts';
import { misspeltHandlers } from './handler-names.ts';
import { LightGuard } from './light.ts';
import { checkShape, guardedChecker } from './shape.ts';
import { guardedWorkload } from './workload.ts';

export class Guards {
  private readonly system: System;
  private readonly fullGuard: FullGuard;
  private readonly lightGuard = new LightGuard();
  private readonly hasHostedActors: boolean;

  /** `complete` fills in what a user's checker may leave out of its judgement. */
  constructor({ system, hasHostedActors }: Layout, complete: (judgement: Judgement) => Judgement) {
    checkShape(system);
    const { workload, checkers } = system;
    const guarded = (checker: Checker): Checker => guardedChecker(checker, complete);
    this.fullGuard = new FullGuard(system);
    this.hasHostedActors = hasHostedActors;
    this.system = {
      ...system,
      checkers: checkers?.map(guarded),
      workload: workload && guardedWorkload(workload, guarded),
    };
  }

  /** The system in which a mistake ends the run with a violation that names it. */
  full(): System {
    const { invariants } = this.system;
    return {
      ...this.under(this.fullGuard),
      invariants:
        invariants &&
        Object.fromEntries(Object.entries(invariants).map(([name, one]) => [name, watchedInvariant(one)])),
    };
  }

  /** The system to run inside `unlessSuspect`. Without a mistake, its runs are those of the full one. */
  light(): System {
    // A program could not read the light guard's wrappers of messages.
    return this.hasHostedActors ? this.full() : this.under(this.lightGuard);
  }

  /** Makes the bans on globals cheap for all of `work`. Hosted programs are spared the stand-ins. */
  during<Result>(work: () => Result): Result {
    return this.hasHostedActors ? work() : withStandIns(work);
  }

  /** The result of `work`, which plays the light system, or undefined if it must be done again under full guards. */
  unlessSuspect<Result>(work: () => Result): Result | undefined {
    return this.during(() => this.lightGuard.unlessSuspect(this.fullGuard.survivors, work));
  }

  private under(guard: FullGuard | LightGuard): System {
    const guarded = (name: string, actor: Actor): Actor => ({ ...guard.over(actor), ...misspeltHandlers(name, actor) });
    const roles = Object.entries(this.system.roles).map(([name, role]) => [
      name,
      { ...role, actor: role.actor.hosting ? role.actor : guarded(name, role.actor) },
    ]);
    return { ...this.system, roles: Object.fromEntries(roles) };
  }
}
