/** What `squall merge` does: joins the shards of a soak, and writes the same reports as a soak. */
import { SOAK_REPORTS } from '../../report/soak/reports.ts';
import { type MergeOptions, merge } from '../../search/soak/merge.ts';
import type { Soaked } from '../../search/soak/soak.ts';

export function mergeShards(request: Omit<MergeOptions, 'reports'>): Soaked {
  return merge({ ...request, reports: SOAK_REPORTS });
}
