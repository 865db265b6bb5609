// What protocols and workloads are written with. All of it is also in the public API.
export { InputError } from '../history/input-error.ts';
export type { History, Operation } from '../history/operation.ts';
export type { Json } from '../history/plain-data.ts';
export type { Checker } from '../history/verdict.ts';
export type { Actor, Context, Message, Outcome, Request } from './api/actor.ts';
export type { Decoded, Decoder } from './api/decoder.ts';
export {
  defineProtocol,
  type Invariant,
  type NodeStates,
  type Options,
  type Protocol,
  type Role,
  type Roles,
  type System,
} from './api/protocol.ts';
export type { ClientHabits, Clients, Goal, Invocation, RequestOptions, Workload } from './api/workload.ts';
export type { Random } from './random.ts';
