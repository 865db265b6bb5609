import type { Context } from './actor.ts';

/** A monitor is told how far a run has got, so that another thread can say where the run hung. */
export interface Monitor {
  /** `strategy` is about to make a seeded run. */
  strategyChosen(strategy: string): void;
  runStarting(): void;
  /** Whatever this throws counts as thrown by the handler, which then does not run. */
  handlerStarting(context: Context): void;
  handlerEnded(): void;
  drew(bound: number): void;
}
