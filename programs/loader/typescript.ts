/** Compiles TypeScript and JSX as the nearest tsconfig.json says. */
import { createRequire, SourceMap, type SourceMapping } from 'node:module';
import { dirname } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Options } from '@swc/core';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import type { Translation } from './edits.ts';
import { isInstalled } from './packages.ts';

const require = createRequire(import.meta.url);

export type CompilerOptions = TsConfigJson.CompilerOptions;

export interface Project {
  readonly file?: string;
  readonly options: CompilerOptions;
  /** The places that `paths` and `baseUrl` give for a specifier. */
  readonly candidates: (specifier: string) => readonly string[];
}

const NO_PROJECT: Project = { options: {}, candidates: () => [] };

export class Projects {
  private readonly byFolder = new Map<string, Project>();

  /** An installed package has been built already, so no tsconfig.json counts for it. */
  of(file: string): Project {
    if (isInstalled(file)) return NO_PROJECT;
    const folder = dirname(file);
    if (!this.byFolder.has(folder)) this.byFolder.set(folder, readProject(folder));
    return this.byFolder.get(folder)!;
  }

  files(): string[] {
    return [...new Set([...this.byFolder.values()].flatMap(({ file }) => file ?? []))];
  }
}

function readProject(folder: string): Project {
  const { getTsconfig, createPathsMatcher } = require('get-tsconfig') as typeof import('get-tsconfig');
  const found: TsConfigResult | null = getTsconfig(folder);
  if (!found) return NO_PROJECT;
  return {
    file: found.path,
    options: found.config.compilerOptions ?? {},
    candidates: createPathsMatcher(found) ?? (() => []),
  };
}

/** The result keeps its `import` and `export` statements, unless it has `export =`, which only CommonJS can have. */
export function compileTypeScript(source: string, file: string, options: CompilerOptions): Translation {
  // The compiler has no output that keeps both this and `import`. The word that replaces it is as long.
  const plain = source.replace(/^([ \t]*(?:export )?)import(?=\s+[\w$]+\s*=\s*require\()/gm, '$1const ');
  const { code, map } = transform(plain, settingsFor(file, options, !/^\s*export\s*=/m.test(source)));
  let sourceMap: SourceMap | undefined;
  return {
    code,
    origin([line, column]) {
      sourceMap ??= new SourceMap(JSON.parse(map!));
      const entry = sourceMap.findEntry(line - 1, column - 1) as Partial<SourceMapping>;
      // The compiler's own lines have no mapping, and would be given the nearest one before them.
      return entry.generatedLine === line - 1 ? [entry.originalLine! + 1, entry.originalColumn! + 1] : undefined;
    },
  };
}

function transform(source: string, settings: Options): { code: string; map?: string } {
  const { transformSync } = require('@swc/core') as typeof import('@swc/core');
  try {
    return transformSync(source, settings);
  } catch (error) {
    // The compiler tells its errors only as a drawing of the lines around them.
    const text = stripVTControlCharacters(String((error as Error).message ?? error));
    const [, message = text.trim().split('\n')[0]] = /^\s*[x×] (.+)$/m.exec(text) ?? [];
    const [, line = 1, indent = ''] = /^\s*(\d+) [|│].*\n\s*[:·] ( *)\S/m.exec(text) ?? [];
    throw Object.assign(new SyntaxError(message), { loc: { line: Number(line), column: indent.length } });
  }
}

function settingsFor(file: string, options: CompilerOptions, keepsModuleSyntax: boolean): Options {
  const isLegacy = options.experimentalDecorators === true;
  const hasJsx = file.endsWith('x');
  const isOldTarget = /^es(3|5|6|201\d|202[01])$/i.test(options.target ?? '');
  return {
    swcrc: false,
    configFile: false,
    sourceMaps: true,
    inputSourceMap: false,
    isModule: 'unknown',
    module: keepsModuleSyntax
      ? { type: 'es6' }
      : { type: 'commonjs', ignoreDynamic: true, noInterop: !options.esModuleInterop },
    jsc: {
      target: 'es2023',
      parser: file.endsWith('.jsx')
        ? { syntax: 'ecmascript', jsx: true, decorators: true }
        : { syntax: 'typescript', tsx: hasJsx, decorators: true },
      keepClassNames: true,
      transform: {
        legacyDecorator: isLegacy,
        decoratorMetadata: isLegacy && options.emitDecoratorMetadata === true,
        ...(!isLegacy && { decoratorVersion: '2022-03' }),
        useDefineForClassFields: options.useDefineForClassFields ?? !isOldTarget,
        verbatimModuleSyntax: options.verbatimModuleSyntax === true,
        react: {
          runtime: options.jsx?.startsWith('react-jsx') ? 'automatic' : 'classic',
          importSource: options.jsxImportSource,
          pragma: options.jsxFactory,
          pragmaFrag: options.jsxFragmentFactory,
        },
      },
    },
  };
}
