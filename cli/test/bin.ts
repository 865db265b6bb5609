/** Finds the JavaScript or TypeScript program that Maelstrom's `--bin` would start. Nothing is executed to find it. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { InputError } from '../../history/input-error.ts';
import { type Launch, RUNTIMES, readWrapper } from './wrapper.ts';

const SHELLS = ['sh', 'bash', 'dash', 'zsh', 'ksh'];
const SCRIPT_ENDING = /^\.[cm]?[jt]sx?$/;
const ONLY_NODE = 'Squall runs only JavaScript and TypeScript programs for Node.js. Use Maelstrom for this one.';

export function launchOf(bin: string, args: readonly string[]): Launch {
  if (!existsSync(bin)) throw new InputError(`There is no file ${bin}. Check --bin.`);
  if (!statSync(bin).isFile()) throw new InputError(`${bin} is not a file. Give --bin the one that starts the node.`);
  const bytes = readFileSync(bin);
  const ending = extname(bin);
  const itself = { file: bin, args, env: {} };
  const text = bytes.toString();
  const interpreter = interpreterOf(text);
  if (interpreter === 'deno')
    throw new InputError(`${bin} is a program for Deno, which is not supported. ${ONLY_NODE}`);
  if (SCRIPT_ENDING.test(ending)) return itself;
  if (bytes.subarray(0, 1024).includes(0)) throw new InputError(`${bin} is a compiled program. ${ONLY_NODE}`);
  if (interpreter === undefined) {
    if (ending === '.sh' || /^(exec\s+)?(node|npx|tsx|ts-node)\s+[^=\s]/m.test(text))
      return readWrapper(bin, text, args);
    if (ending === '') return itself;
    throw new InputError(`${bin} is a ${ending} file with no #! line. ${ONLY_NODE}`);
  }
  if (SHELLS.includes(interpreter)) return readWrapper(bin, text, args);
  if (RUNTIMES.includes(interpreter)) return itself;
  throw new InputError(`${bin} is a program for ${interpreter}. ${ONLY_NODE}`);
}

function interpreterOf(text: string): string | undefined {
  const words = /^#!(.*)/.exec(text)?.[1]?.trim().split(/\s+/) ?? [];
  const names = words.filter((word) => !/^-|=/.test(word)).map((word) => basename(word));
  return names.find((name) => name !== 'env' && name !== 'npx');
}
