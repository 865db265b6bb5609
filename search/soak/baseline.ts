// Compares a protocol's result with that of an earlier soak, which --baseline names.
import type { ProtocolResult } from '../../store/soak/result.ts';
import type { ProtocolSummary, SoakSummary } from '../../store/soak/summary.ts';
import { settingDifferences } from './compatibility.ts';

/** Which broken properties are new, and why the baseline may be no fair measure of that. */
export function sinceBaseline(
  result: ProtocolResult,
  baseline: SoakSummary | undefined,
): Pick<ProtocolSummary, 'newProperties' | 'baselineNote'> {
  if (!baseline) return {};
  const before = baseline.protocols.find(({ protocol }) => protocol === result.protocol);
  const broken = result.groups.map(({ property }) => property);
  if (!before) {
    return { newProperties: broken, baselineNote: 'The baseline did not soak this protocol, so any failure is new' };
  }
  const differences = settingDifferences(before.spec, result.spec).join('; ');
  return {
    newProperties: broken.filter((property) => !before.groups.some((group) => group.property === property)),
    baselineNote: differences ? `The baseline ran with other options: ${differences}` : undefined,
  };
}
