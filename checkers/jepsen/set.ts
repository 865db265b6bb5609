import { type Judgement, judgementOf, unknown, type Violation } from '../../history/verdict.ts';
import { attempts, elementsOf, idOf, type JepsenOptions, type Op, succeeded } from './operations.ts';
import { listed } from './wording.ts';

/** The last read must hold every element whose `add` succeeded, and none that nobody tried to add. */
export function judgeSet(ops: readonly Op[], options: JepsenOptions): Judgement {
  const adds = attempts(ops, 'add', options);
  const read = succeeded(ops, 'read').sort((a, b) => b.complete - a.complete)[0];
  if (!read) return unknown('the set was never read');
  if (read.output === null) return unknown('the last read returned nil, and not a list or a set');
  const elements = elementsOf(read, options);
  const present = new Set(elements.map(idOf));
  const attempted = new Set(adds.map(({ input }) => idOf(input)));
  const lost = adds.filter(({ type, input }) => type === 'ok' && !present.has(idOf(input)));
  const unexpected = elements.filter((element) => !attempted.has(idOf(element)));
  const violations: Violation[] = [];
  if (lost[0]) {
    const isEarly = lost.every(({ complete }) => complete > read.invoke);
    const hint = isEarly ? '. That read began before they were, so set-full may be the model to use' : '';
    violations.push({
      property: 'lost-elements',
      message: `the last read lacks ${listed(lost.map(({ input }) => input))}, whose adds were acknowledged${hint}`,
      operations: [lost[0].complete, read.complete],
    });
  }
  if (unexpected.length > 0) {
    const message = `the last read holds ${listed(unexpected)}, which nobody tried to add`;
    violations.push({ property: 'unexpected-elements', kind: 'safety', message, operations: [read.complete] });
  }
  return judgementOf(violations);
}
