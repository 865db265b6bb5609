/**
 * Reads a shell script that only starts a Node program. It may set variables and change folder first. Anything more is
 * refused, since Squall would test something other than what the script runs.
 */
import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { InputError } from '../../history/input-error.ts';

export interface Launch {
  readonly file: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

export const RUNTIMES = ['node', 'nodejs', 'tsx', 'ts-node', 'ts-node-esm', 'ts-node-script'];

/** The flags of those runtimes whose value is the next word. */
const VALUE_FLAGS = [
  '-r',
  '--require',
  '--import',
  '--loader',
  '--experimental-loader',
  '-P',
  '--project',
  '--tsconfig',
];
const PRELOAD = /^(?:-r|--require|--import|--loader|--experimental-loader)=(.*)/;
const TYPESCRIPT_HOOK = /^(tsx|ts-node|@swc-node|esbuild-register|source-map-support|tsconfig-paths)\b/;
/** The usual ways to name the script's own folder, with or without `realpath` and `cd … && pwd` around them. */
const OWN_PATH =
  /\$\(\s*(?:realpath|readlink -f)\s+(?:--\s+)?"?\$0"?\s*\)|\$\{BASH_SOURCE(?:\[0\])?\}|\$BASH_SOURCE|\$\{0\}/g;
const OWN_FOLDER = /\$\(\s*dirname\s+(?:--\s+)?"?\$0"?\s*\)|`dirname\s+"?\$0"?`|\$\{0%\/\*\}/g;
const ENTERED_FOLDER = /\$\(\s*cd\s+(?:--\s+)?"?([^\s"]+)"?[^()]*?(?:&&|;)\s*pwd(?: -P)?\s*\)/g;
const FOLDER_VARIABLE = '__folder';
const WORD = /(?:"[^"]*"|'[^']*'|\\.|[^\s"'\\;&])+(?:&\d)?|&&|[^\s]/g;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

export function readWrapper(path: string, text: string, args: readonly string[]): Launch {
  const refuse = (why: string): never => {
    throw new InputError(
      `${path} is a shell script that ${why}. Squall follows one that only starts node, tsx or ts-node on a file. ` +
        'If the node is in JavaScript or TypeScript, give that file as --bin.',
    );
  };
  const variables = new Map([[FOLDER_VARIABLE, resolve(dirname(path))]]);
  const env: Record<string, string> = {};
  let folder = resolve('.');
  const valueOfName = (name: string): string =>
    variables.get(name) ?? (name === 'PWD' ? folder : process.env[name]) ?? refuse(`uses $${name}, which is not set`);
  const expand = (word: string): string[] => (/^"?\$(@|\*|\{@\})"?$/.test(word) ? [...args] : [plain(word)]);
  const plain = (word: string): string =>
    word.replace(/'([^']*)'|"([^"]*)"|\\(.)|([^'"\\]+)/g, (_, single, double, escaped, bare) => {
      const open: string | undefined = double ?? bare;
      if (open === undefined) return single ?? escaped;
      if (/\$(?![A-Za-z_]|\{\w+\})|`/.test(open) || /[|<>(&]/.test(bare ?? '')) refuse(`uses ${word}`);
      return open.replace(/\$\{(\w+)\}|\$(\w+)/g, (_all, braced, name) => valueOfName(braced ?? name));
    });

  const commands = splitCommands(text);
  for (const [at, command] of commands.entries()) {
    const words = command.filter((word) => !/^2>/.test(word)).flatMap(expand);
    const isLast = at === commands.length - 1;
    const isExported = isLast || words[0] === 'export';
    while (['export', 'exec', 'env'].includes(words[0]!) || ASSIGNMENT.test(words[0] ?? '')) {
      const [, name, value] = ASSIGNMENT.exec(words.shift()!) ?? [];
      if (name) variables.set(name, value!);
      if (name && isExported) env[name] = value!;
    }
    if (words[0] === 'cd' && words[1]) folder = resolve(folder, words[1]);
    else if (isLast && words.length > 0) {
      const [script, ...rest] = scriptWords(words, refuse);
      const file = ['', '.js', '.ts'].map((ending) => resolve(folder, script + ending)).find(existsSync);
      return { file: relative('.', file ?? refuse(`starts ${script}, which does not exist`)), args: rest, env };
    } else if (words.length > 0 && words[0] !== 'set') refuse(`also runs ${words[0]}`);
  }
  return refuse('starts nothing');
}

function splitCommands(text: string): string[][] {
  const simple = text
    .replace(/\\\r?\n/g, ' ')
    .replace(/(^|\s)#.*/g, '$1')
    .replace(OWN_PATH, () => '$0')
    .replace(OWN_FOLDER, () => `\${${FOLDER_VARIABLE}}`)
    .replace(ENTERED_FOLDER, '$1')
    .replace(/\|\|\s*exit( \d+)?/g, '');
  const commands: string[][] = [];
  for (const line of simple.split('\n')) {
    commands.push([]);
    for (const word of line.match(WORD) ?? []) {
      if (word === ';' || word === '&&') commands.push([]);
      else commands.at(-1)!.push(word);
    }
  }
  return commands.filter((words) => words.length > 0);
}

/** The script and its arguments, without the runtime and its flags. */
function scriptWords(command: readonly string[], refuse: (why: string) => never): [string, ...string[]] {
  const words = [...command];
  if (['npx', 'pnpm', 'yarn'].includes(words[0]!)) {
    do words.shift();
    while (/^(-|exec$)/.test(words[0] ?? ''));
  }
  const runtime = words.shift() ?? command[0]!;
  if (basename(runtime) === 'deno') refuse('runs Deno, which is not supported');
  if (!RUNTIMES.includes(basename(runtime))) refuse(`runs ${runtime}`);
  while (words[0]?.startsWith('-')) {
    const flag = VALUE_FLAGS.includes(words[0]) ? words.splice(0, 2).join('=') : words.shift()!;
    const preloaded = PRELOAD.exec(flag)?.[1];
    if (preloaded && !TYPESCRIPT_HOOK.test(preloaded)) refuse(`preloads ${preloaded}`);
    if (/^(-e|-p|--eval|--print|--env-file)\b/.test(flag)) refuse(`gives ${runtime} the flag ${flag}`);
  }
  return [words.shift() ?? refuse(`gives ${runtime} no file`), ...words];
}
