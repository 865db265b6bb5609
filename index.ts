export type { Judgement, Verdict, Violation } from './history/verdict.ts';
export { type ClientWorkloadOptions, clientWorkload, type Turn } from './protocols/workloads/clients.ts';
export { type ConsensusWorkloadOptions, consensusWorkload } from './protocols/workloads/consensus.ts';
export * from './sim/index.ts';
