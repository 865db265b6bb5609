/**
 * Before violations had a `kind`, these names of properties implied one. Stored runs and users' checkers rely on that.
 * So a violation gains its implied kind on the way into Squall, and loses it on the way out to a file or a caller.
 * The list is closed: a new property states its kind, which is then stored with it.
 */
import type { Judgement, ViolationKind } from '../history/verdict.ts';

const LIVENESS = 'termination delivery unseen';
const SAFETY = `agreement validity integrity voting linearizability strict-linearizability echo counter-bounds
  duplicate-ids unexpected-elements unexpected-key nil-balance wrong-total negative-value G0 G0-realtime G1c
  G1c-realtime G-single G-single-realtime G-nonadjacent G-nonadjacent-realtime G2-item G2-item-realtime G1a G1b internal
  lost-update duplicate-elements incompatible-order garbage-read altered-transaction inconsistent-offsets duplicate
  uncommitted-offset nonmonotonic-send poll-skip int-poll-skip nonmonotonic-poll int-nonmonotonic-poll exception
  determinism hang election-safety leader-completeness state-machine-safety`;

const IMPLIED = new Map<string, ViolationKind>([
  ...LIVENESS.split(/\s+/).map((property) => [property, 'liveness'] as const),
  ...SAFETY.split(/\s+/).map((property) => [property, 'safety'] as const),
]);

export function withImpliedKinds<Judged extends Judgement>(judged: Judged): Judged {
  if (judged.violations.length === 0) return judged;
  const violations = judged.violations.map((violation) => {
    const kind = violation.kind ?? IMPLIED.get(violation.property);
    return kind ? { ...violation, kind } : violation;
  });
  return { ...judged, violations };
}

export function withoutImpliedKinds<Judged extends Judgement>(judged: Judged): Judged {
  const violations = judged.violations.map((violation) => {
    const { kind, ...rest } = violation;
    return kind === IMPLIED.get(violation.property) ? rest : violation;
  });
  return { ...judged, violations };
}
