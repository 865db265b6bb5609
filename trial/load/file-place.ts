/** What a bundled file gets in place of `import.meta` and `require.resolve`. The bundle imports this module. */
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';

export interface FilePlace {
  readonly meta: Pick<ImportMeta, 'url' | 'filename' | 'dirname' | 'resolve'>;
  readonly require: NodeJS.Require;
}

type Answer = { url: string } | { message: string; code: string };

const RESOLVER = `
  let answer;
  try { answer = { url: import.meta.resolve(process.argv[1], process.argv[2]) }; }
  catch ({ message, code }) { answer = { message, code }; }
  process.stdout.write(JSON.stringify(answer));`;

export function filePlace(filename: string): FilePlace {
  const url = pathToFileURL(filename).href;
  const answers = new Map<string, Answer>();
  const resolve = (specifier: string): string => {
    if (/^\.{0,2}\//.test(specifier)) return new URL(specifier, url).href;
    const answer = answers.get(specifier) ?? askNode(specifier, url);
    answers.set(specifier, answer);
    if ('url' in answer) return answer.url;
    throw Object.assign(new Error(answer.message), { code: answer.code });
  };
  return { meta: { url, filename, dirname: dirname(filename), resolve }, require: createRequire(filename) };
}

/** Node resolves an import on behalf of another file only under a flag, which takes a process of its own. */
function askNode(specifier: string, parent: string): Answer {
  const flags = ['--experimental-import-meta-resolve', '--no-warnings', '--input-type=module', '--eval', RESOLVER];
  return JSON.parse(execFileSync(process.execPath, [...flags, '--', specifier, parent], { encoding: 'utf8' }));
}
