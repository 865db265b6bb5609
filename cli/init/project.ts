/** Finds how the project around a folder runs its tests. */
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Runner } from '../../library/testing/runner.ts';

const PACKAGED_RUNNERS = ['vitest', 'jest', 'mocha'] as const;

interface Manifest {
  readonly type?: string;
  readonly scripts?: { readonly test?: string };
  readonly dependencies?: object;
  readonly devDependencies?: object;
}

export interface Project {
  readonly runner: Runner;
  readonly isEsm: boolean;
  /** The major version, or infinity if jest is not installed yet. */
  readonly jestVersion: number;
}

/** The nearest package.json that names a runner decides, since a workspace often keeps it at the root. */
export function projectAround(folder: string): Project {
  const manifests = manifestsAbove(folder);
  const runner = manifests.map(findRunner).find(Boolean) ?? 'node:test';
  return { runner, isEsm: manifests[0]?.type === 'module', jestVersion: jestVersion(folder) };
}

function findRunner({ scripts, dependencies, devDependencies }: Manifest): Runner | undefined {
  const script = String(scripts?.test);
  return (
    PACKAGED_RUNNERS.find((name) => new RegExp(`\\b${name}\\b`).test(script)) ??
    (/\s--test(\s|$)/.test(script) ? 'node:test' : undefined) ??
    PACKAGED_RUNNERS.find((name) => name in { ...dependencies, ...devDependencies })
  );
}

/** Reads each package.json from `folder` up to the root of the repository, the nearest first. */
function manifestsAbove(folder: string): Manifest[] {
  const isRoot = dirname(folder) === folder || existsSync(join(folder, '.git'));
  const above = isRoot ? [] : manifestsAbove(dirname(folder));
  try {
    return [{ ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim()) }, ...above];
  } catch {
    return above;
  }
}

function jestVersion(folder: string): number {
  try {
    return Number.parseInt(createRequire(join(folder, 'package.json'))('jest/package.json').version, 10);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
