// The parts that protocols and workloads judge themselves with. The public API has them as `checkers`.
export { consensusChecker } from './consensus.ts';
export { checkLinearizability } from './linearizability/index.ts';
export { type Condition, conditionalRegister, meets, OPERATORS } from './models/conditional-register.ts';
export { votingChecker } from './voting/index.ts';
export { type Quorums, quorumSystem } from './voting/quorums.ts';
