/** `process.emitWarning`, and the listener that prints warnings. */
import { host } from '../runtime/host.ts';
import { nextTick } from '../runtime/loop.ts';
import type { EventEmitter } from './events.ts';
import { wrongType } from './internal/errors.ts';

type Warning = Error & { code?: unknown; detail?: unknown };

interface Warner extends EventEmitter {
  readonly noDeprecation?: boolean;
  readonly throwDeprecation?: boolean;
}

export function addWarnings(process: Warner): void {
  function emitWarning(given: unknown, type?: unknown, code?: unknown): void {
    const warning = toWarning(given, type, code);
    const isDeprecation = warning.name === 'DeprecationWarning';
    if (isDeprecation && process.noDeprecation) return;
    nextTick(() => {
      if (isDeprecation && process.throwDeprecation) throw warning;
      process.emit('warning', warning);
    });
  }
  Object.assign(process, { emitWarning });
  process.on('warning', (warning: Warning) => {
    if (!(warning instanceof Error)) return;
    const { code, name, message, detail } = warning;
    host.log([`(node:${host.pid}) ${code ? `[${code}] ` : ''}${name}: ${message}${detail ? `\n${detail}` : ''}`]);
  });
}

/** The second argument is a type or all the options. A function in either place only trims the stack. */
function toWarning(given: unknown, second: unknown, third: unknown): Warning {
  const hasOptions = typeof second === 'object' && second !== null && !Array.isArray(second);
  const options = hasOptions ? second : typeof second === 'function' ? {} : { type: second, code: third };
  const { type, code, detail } = options as Record<string, unknown>;
  if (type !== undefined && typeof type !== 'string') throw wrongType('type', 'of type string', type);
  if (!['undefined', 'string', 'function'].includes(typeof code)) throw wrongType('code', 'of type string', code);
  if (given instanceof Error) return given;
  if (typeof given !== 'string') throw wrongType('warning', 'of type string or an instance of Error', given);
  return Object.assign(
    new Error(given),
    { name: type || 'Warning' },
    typeof code === 'string' && { code },
    typeof detail === 'string' && { detail },
  );
}
