import { show } from '../../history/plain-data.ts';
import type { Model } from './model.ts';
import { register } from './register.ts';

export const OPERATORS = ['=', '!=', '<', '<=', '>', '>='] as const;

/** "If the register is `operator` `expected`, set it to `next`." */
export type Condition = readonly [operator: (typeof OPERATORS)[number], expected: number | null, next: number];

/** An empty register is neither above nor below anything. */
export function meets(value: unknown, [operator, expected]: Condition): boolean {
  if (operator === '=' || operator === '!=') return (value === expected) === (operator === '=');
  if (typeof value !== 'number' || expected === null) return false;
  if (value === expected) return operator.endsWith('=');
  return value < expected === operator.startsWith('<');
}

/** A register of numbers whose `compare-and-set` answers whether it applied. An answer of `false` is checked too. */
export const conditionalRegister: Model = {
  name: 'conditional-register',
  operations: ['read', 'write', 'compare-and-set'],
  initial: null,
  step(state, call) {
    if (call.f !== 'compare-and-set') return register.step(state, call);
    const condition = call.input as Condition;
    const applies = meets(state, condition);
    if (!call.indeterminate && call.output !== applies) return undefined;
    return applies ? condition[2] : state;
  },
  readOnly: ({ f, output }) => f === 'read' || (f === 'compare-and-set' && output === false),
  malformed({ f, input, output, indeterminate }) {
    if (f !== 'compare-and-set') return undefined;
    if (!isCondition(input)) {
      return `a compare-and-set needs [operator, expected, next] with one of ${OPERATORS.join(' ')}, not ${show(input)}`;
    }
    return indeterminate || typeof output === 'boolean'
      ? undefined
      : `a compare-and-set must answer true or false, not ${show(output)}`;
  },
};

function isCondition(value: unknown): value is Condition {
  if (!Array.isArray(value) || value.length !== 3) return false;
  const [operator, expected, next] = value;
  return (
    OPERATORS.includes(operator) && (expected === null || typeof expected === 'number') && typeof next === 'number'
  );
}
