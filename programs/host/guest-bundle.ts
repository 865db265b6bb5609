/** The bundle of `programs/guest`, which build/guest.ts makes. */
import { readFileSync } from 'node:fs';

/** Tests run this file from its source, but the bundle is only in dist. */
const BUNDLE = import.meta.url.endsWith('.ts') ? '../../dist/programs/guest/bundle.js' : '../guest/bundle.js';

/** The top-level variables of the guest's own files, or of one file of a package. */
export interface Scope {
  /** Which of their values a program may come to hold: all, those that are not functions, or none. */
  readonly exposes: 'all' | 'objects' | 'nothing';
  read(): unknown[];
  write(at: number, value: unknown): void;
}

/** The `module` that the bundle fills in. It gains a scope for each file of a package that is evaluated. */
export interface GuestBundle {
  readonly exports: typeof import('../guest/main.ts');
  readonly scopes: readonly Scope[];
  /** Stops collecting scopes. Files that are evaluated later are forgotten whole, and so need none. */
  closeScopes(): void;
}

export function readGuestBundle(): string {
  return readFileSync(new URL(BUNDLE, import.meta.url), 'utf8');
}

/** The bundle's name in stack traces. */
export const GUEST_SCRIPT = 'squall-guest';
