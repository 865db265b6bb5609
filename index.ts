export type { History, Operation } from './history/operation.ts';
export type { Checker, Judgement, Verdict, Violation } from './history/verdict.ts';
