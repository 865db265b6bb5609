/** The test runners that Squall can name in a command. Its testing functions work in any other too. */
import { relative } from 'node:path';

const COMMANDS = {
  vitest: ['npx', 'vitest', 'run'],
  jest: ['npx', 'jest'],
  mocha: ['npx', 'mocha'],
  'node:test': ['node', '--test'],
} as const;

export type Runner = keyof typeof COMMANDS;

export function runnerCommand(runner: Runner, words: readonly string[] = []): string[] {
  return [...COMMANDS[runner], ...words];
}

/** The command that runs the current test again, if its runner is known. */
export function currentTestCommand({ argv, env, execArgv }: NodeJS.Process = process): string[] | undefined {
  const [, script = '', ...words] = argv;
  // Mocha sets no variable, and looks only in ./test unless it is given files.
  if (/[\\/]_?mocha(\.js)?$|[\\/]mocha[\\/]lib[\\/]cli[\\/]/.test(script)) return runnerCommand('mocha', words);
  if (env.NODE_TEST_CONTEXT)
    return runnerCommand('node:test', [...execArgv.filter(isLoaderFlag), relative('.', script)]);
  if (env.JEST_WORKER_ID) return runnerCommand('jest');
  return env.VITEST ? runnerCommand('vitest') : undefined;
}

/** The flags that let Node read a TypeScript test, with their values. */
function isLoaderFlag(word: string, at: number, words: readonly string[]): boolean {
  return (
    /^(-r$|--(import|require|loader|experimental-\w+-types))/.test(word) ||
    /^(-r|--(import|require|loader))$/.test(words[at - 1] ?? '')
  );
}
