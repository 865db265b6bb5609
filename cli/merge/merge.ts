import { SOAK_REPORTS } from '../../report/soak/reports.ts';
import { merge } from '../../search/soak/merge.ts';
import { type Flags, folderOf, textOf } from '../flags.ts';
import { printSoak } from '../soak-output.ts';

export function mergeShards(flags: Flags): void {
  const parts = [flags.shard].flat().map(String);
  const merged = merge({ parts, out: folderOf(flags), baseline: textOf(flags, 'baseline'), reports: SOAK_REPORTS });
  printSoak(merged, flags.json === true);
}
