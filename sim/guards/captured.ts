/**
 * Detects an invariant that keeps state in outer variables. That state survives from one run to the next, and can make
 * the invariant fail on a correct protocol.
 */
import type { Runtime, Session } from 'node:inspector';
import { runInThisContext } from 'node:vm';
import { toJson } from '../../history/plain-data.ts';
import type { Invariant } from '../api/protocol.ts';
import { BARE_OBJECTION } from '../cluster/invariants.ts';

const HANDOVER = 'squall.handover';
const SLOT = `globalThis[Symbol.for('${HANDOVER}')]`;
const DATA = ['Object', 'Array', 'Map', 'Set'];

const UNTOUCHED = new WeakMap<Invariant, ReadonlyMap<string, string>>();

/** Wraps an invariant, so that a failure also names any outer variable that has changed since before the first run. */
export function watchedInvariant(invariant: Invariant): Invariant {
  let before = UNTOUCHED.get(invariant);
  let failures = 0;
  let changed: string | undefined;
  return (nodes) => {
    if (!before) {
      before = UNTOUCHED.get(invariant) ?? capturedBy(invariant);
      UNTOUCHED.set(invariant, before);
    }
    const untouched = before;
    const answer = invariant(nodes);
    if (untouched.size === 0 || (answer !== false && typeof answer !== 'string')) return answer;
    // Inspecting takes milliseconds and a shrink sees thousands of failures, so only each power of two is inspected.
    if (!changed && (++failures & (failures - 1)) === 0) {
      changed = [...capturedBy(invariant)].find(([name, text]) => untouched.get(name) !== text)?.[0];
    }
    if (!changed) return answer;
    return `${answer || BARE_OBJECTION}. This may be false: the invariant uses "${changed}", which changes and outlives the run. For a rule over time, record facts and add a checker`;
  };
}

/** The data in the outer variables that a function names. Only the debugger's interface can see them. */
function capturedBy(subject: Invariant): Map<string, string> {
  const captured = new Map<string, string>();
  if (!process.features.inspector) return captured;
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const names = new Set(String(subject).match(/(?<![\w$]|[^.]\.)[\w$]+/g));
  const handover: { subject: Invariant; value?: unknown } = { subject };
  // The inspector starts in Node's main realm, which under jest is not this one.
  const globals: object[] = [globalThis, runInThisContext('globalThis')];
  for (const global of globals) Reflect.set(global, Symbol.for(HANDOVER), handover);
  session.connect();
  try {
    const { result } = ask<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', { expression: `${SLOT}.subject` });
    const scopes = partsOf(session, result).internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
    for (const { value: scope } of partsOf(session, scopes).result) {
      if (!scope?.objectId || scope.description === 'Global') continue;
      for (const { name, value } of partsOf(session, scope).result) {
        // The innermost variable of a name hides the others.
        if (!names.delete(name) || !value || value.type === 'function') continue;
        handover.value = value.value;
        const functionDeclaration = `function () { ${SLOT}.value = this; }`;
        if (value.objectId) ask(session, 'Runtime.callFunctionOn', { objectId: value.objectId, functionDeclaration });
        if (isData(handover.value)) captured.set(name, JSON.stringify(toJson(handover.value)));
      }
    }
  } finally {
    session.disconnect();
    for (const global of globals) Reflect.deleteProperty(global, Symbol.for(HANDOVER));
  }
  return captured;
}

function isData(value: unknown): boolean {
  return typeof value !== 'object' || value === null || DATA.includes(Object.getPrototypeOf(value)?.constructor?.name);
}

function partsOf(session: Session, object: Runtime.RemoteObject | undefined): Runtime.GetPropertiesReturnType {
  const { objectId } = object ?? {};
  return ask(session, 'Runtime.getProperties', { objectId, ownProperties: true }) ?? { result: [] };
}

/** Asks the inspector, which answers synchronously about its own thread. Returns undefined if it refuses. */
function ask<Answer>(session: Session, method: string, parameters: object): Answer {
  let answer: unknown;
  session.post(method, parameters, (_error, result) => {
    answer = result;
  });
  return answer as Answer;
}
