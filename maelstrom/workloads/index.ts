/**
 * Every workload. To add one, write a file in this folder that makes a `MaelstromWorkload`, and enter it here and in
 * names.ts. The compiler refuses a name that is in only one of the two.
 */
import type { Settings } from '../options.ts';
import { broadcast } from './broadcast.ts';
import { gCounter, pnCounter } from './counter.ts';
import { echo } from './echo.ts';
import { gSet } from './g-set.ts';
import { kafka } from './kafka.ts';
import { linKv } from './lin-kv.ts';
import { txnListAppend, txnRwRegister } from './txn.ts';
import { uniqueIds } from './unique-ids.ts';
import type { MaelstromWorkload } from './workload.ts';

export const WORKLOADS: Record<Settings['workload'], (settings: Settings) => MaelstromWorkload> = {
  'lin-kv': linKv,
  broadcast,
  echo,
  'unique-ids': uniqueIds,
  'g-set': gSet,
  'g-counter': gCounter,
  'pn-counter': pnCounter,
  kafka,
  'txn-list-append': txnListAppend,
  'txn-rw-register': txnRwRegister,
};
