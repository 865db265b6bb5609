import type { Failure } from '../guest/runtime/loader-host.ts';
import { NO_DENO } from './deno.ts';

/** Says why a file cannot be loaded, and what to do. */
export function describeFailure({ message, code, place }: Failure): string {
  const isDeno = /^Cannot find module '(https?|jsr|npm):/.test(message);
  const advice = isDeno
    ? ` ${NO_DENO}`
    : code?.endsWith('MODULE_NOT_FOUND')
      ? ' Check the path, or install the package.'
      : '';
  return `${place ? `${place}: ` : ''}${message.replace(/\.$/, '')}.${advice}`;
}
