/** The bundle of `programs/guest`, which build/guest.ts makes. */
import { readFileSync } from 'node:fs';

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
  // Tests run this file from its source, and the bundle is only in dist.
  const folder = import.meta.url.endsWith('.ts') ? '../../dist/programs' : '..';
  return readFileSync(new URL(`${folder}/guest/bundle.js`, import.meta.url), 'utf8');
}
