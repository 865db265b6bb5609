/** Makes `process.exit` and a refusal impossible to catch. The guest's side of this is guest/runtime/halt.ts. */
import type { TryStatement } from 'acorn';
import { HALTED } from '../guest/runtime/host.ts';
import type { Edit } from './edits.ts';
import { isInstalled } from './packages.ts';

const CHECK = `if (typeof ${HALTED} !== "undefined") throw ${HALTED};`;

/** The edits that start a `catch` and a `finally` by throwing again if the program has been halted. */
export function haltChecks({ handler, finalizer }: TryStatement): Edit[] {
  return [handler?.body, finalizer].flatMap((block) =>
    block ? { start: block.start + 1, end: block.start + 1, text: CHECK } : [],
  );
}

/** Parsing every package would be slow. What one does after it has caught a halt has no effect in any case. */
export function needsHaltChecks(path: string, code: string): boolean {
  return /\btry\b/.test(code) && (!isInstalled(path) || /\bprocess\.exit\(/.test(code));
}
