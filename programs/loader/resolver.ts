/** Finds the real file that a specifier means, by Node's rules and those that TypeScript adds. */
import { ResolverFactory } from 'oxc-resolver';
import type { Failure, ImportKind } from '../guest/runtime/loader-host.ts';

const EXTENSIONS = ['.js', '.json', '.node', '.ts', '.tsx', '.jsx'];
const TYPED_EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.json', '.node'];
/** TypeScript imports a file by the name that it will have once it is compiled. */
const SOURCES = {
  '.js': ['.js', '.ts', '.tsx'],
  '.mjs': ['.mjs', '.mts'],
  '.cjs': ['.cjs', '.cts'],
  '.jsx': ['.jsx', '.tsx'],
};

export class Resolver {
  private readonly root = new ResolverFactory({ nodePath: false });
  private readonly variants = new Map<string, ResolverFactory>();

  /** `isTyped` says that the importer is TypeScript, for which a source comes before its compiled twin. */
  resolve(specifier: string, folder: string, kind: ImportKind, isTyped: boolean): string | Failure {
    const { path, error = '' } = this.variant(kind, isTyped, false).sync(folder, specifier);
    const found = path ?? this.variant(kind, isTyped, true).sync(folder, specifier).path;
    if (found) return found;
    if (/not (defined by "exports"|exported)/.test(error)) {
      return {
        code: 'ERR_PACKAGE_PATH_NOT_EXPORTED',
        message: `'${specifier}' is not defined by its package's "exports"`,
      };
    }
    return notFound(specifier, kind);
  }

  private variant(kind: ImportKind, isTyped: boolean, findsSources: boolean): ResolverFactory {
    const key = `${kind} ${isTyped} ${findsSources}`;
    const options = {
      nodePath: false,
      conditionNames: ['node', 'module-sync', kind],
      extensions: isTyped ? TYPED_EXTENSIONS : EXTENSIONS,
      ...(findsSources && { extensionAlias: SOURCES }),
    };
    if (!this.variants.has(key)) this.variants.set(key, this.root.cloneWithOptions(options));
    return this.variants.get(key)!;
  }
}

export function notFound(specifier: string, kind: ImportKind): Failure {
  const code = kind === 'import' ? 'ERR_MODULE_NOT_FOUND' : 'MODULE_NOT_FOUND';
  return { code, message: `Cannot find module '${specifier}'` };
}
