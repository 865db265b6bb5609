import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { causeOf, InputError } from '../history/input-error.ts';

/** The exports of a user's JavaScript or TypeScript module. */
export async function importUserModule(path: string): Promise<Record<string, unknown>> {
  const file = resolve(path);
  if (!existsSync(file)) throw new InputError(`There is no file ${path}. Check the path.`);
  try {
    return (await import(/\.[cm]?ts$/.test(file) ? await compiled(file) : pathToFileURL(file).href)) as Record<
      string,
      unknown
    >;
  } catch (error) {
    throw new InputError(`Cannot load ${path}: ${causeOf(error).split('\n').slice(0, 2).join(' ')}`);
  }
}

async function compiled(file: string): Promise<string> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [file],
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
    logLevel: 'silent',
  });
  return `data:text/javascript;base64,${Buffer.from(outputFiles[0]!.contents).toString('base64')}`;
}
