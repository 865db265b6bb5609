import { realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { causeOf, errorCode, InputError } from '../../history/input-error.ts';
import { isRecord } from '../../history/plain-data.ts';
import { fromHere } from '../../store/module-path.ts';
import { makeScratch } from '../../store/scratch.ts';
import { inspectedBundle } from './inspected-bundle.ts';
import { nativeImport } from './native-import.ts';

type Exports = Record<string, unknown>;

/** The exports of a user's JavaScript or TypeScript module. Nothing is written beside it. */
export async function importUserModule(path: string): Promise<Exports> {
  const file = moduleFile(path);
  const { bundle } = await import('./bundle.ts');
  const code = await bundle(file).catch((error: unknown) => {
    throw new InputError(`Cannot load ${path}: ${causeOf(error)}`);
  });
  process.setSourceMapsEnabled(true);
  const temporary = writeTemporary(code, file, path);
  try {
    return withCommonJsExports(await nativeImport(pathToFileURL(temporary).href));
  } catch (error) {
    const cause = causeOf(error).replace(/^The requested module '.*\/dist\/index\.js'/, 'squall-sim');
    throw new InputError(
      `Cannot load ${path}: ${placeOf(error, temporary)}${cause.split('\n')[0]!.replace(/(?<=\.) [^.]*:$/, '')}`,
    );
  } finally {
    rmSync(dirname(temporary), { recursive: true, force: true });
  }
}

/** A file rather than a data URL, which a stack trace would quote in full wherever the source map has a gap. */
function writeTemporary(code: string, entry: string, path: string): string {
  try {
    const file = join(makeScratch(tmpdir()), 'module.mjs');
    // The module first removes its own folder, so that nothing stays if a signal ends the process while it loads.
    const removal = `globalThis.process.getBuiltinModule('fs').rmSync(${JSON.stringify(dirname(file))}, { recursive: true, force: true }); `;
    const text = code.replace(/^(#!.*\n)?/, (hashbang) => hashbang + removal);
    writeFileSync(file, inspectedBundle(text, file, entry));
    return file;
  } catch (error) {
    throw new InputError(`Cannot compile ${path} in ${tmpdir()}: ${causeOf(error)}. Set TMPDIR to another folder.`);
  }
}

function moduleFile(path: string): string {
  try {
    if (statSync(path).isDirectory()) throw new InputError(`${path} is a folder. Name the module's file.`);
    if (/\.[cm]?[jt]s$/.test(path)) return realpathSync(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (errorCode(error) === 'ENOENT') throw new InputError(`There is no file ${path}. Check the path.`);
    throw new InputError(`Cannot read ${path}: ${causeOf(error)}.`);
  }
  throw new InputError(`${path} is not a module. Name a .ts, .mts, .cts, .js, .mjs or .cjs file.`);
}

/** A CommonJS module's exports all arrive inside the default one. */
function withCommonJsExports(exports: Exports): Exports {
  const { default: inner, ...named } = exports;
  return isRecord(inner) && Object.keys(named).length === 0 ? { default: inner, ...inner } : exports;
}

/** The user's line that threw, such as `register.ts:12: `. */
function placeOf(error: unknown, temporary: string): string {
  const own = fileURLToPath(new URL('../..', import.meta.url));
  const frames = String(Object(error).stack).matchAll(/^\s+at (?:.*?\()?((?:file:|\/|[A-Z]:\\).*):(\d+):\d+\)?$/gm);
  for (const [, place, line] of frames) {
    const file = place!.startsWith('file:') ? fileURLToPath(place!) : place!;
    if (file !== temporary && !file.startsWith(own) && !file.includes('node_modules'))
      return `${fromHere(file)}:${line}: `;
  }
  return '';
}
