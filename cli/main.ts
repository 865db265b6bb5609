#!/usr/bin/env node
import yargs, { type CommandModule } from 'yargs';
import { VERSION } from '../store/version.ts';
import check from './check/command.ts';
import compare from './compare/command.ts';
import debug from './debug/command.ts';
import explore from './explore/command.ts';
import init from './init/command.ts';
import list from './list/command.ts';
import merge from './merge/command.ts';
import { EXIT_STATUS, warn } from './output.ts';
import replay from './replay/command.ts';
import report from './report/command.ts';
import run from './run/command.ts';
import shrink from './shrink/command.ts';
import soak from './soak/command.ts';
import { watchStreams } from './stream-errors.ts';
import { supervised } from './supervisor.ts';
import test from './test/command.ts';
import { type Parser, refuseSwitchValues, usageError } from './usage-errors.ts';
import worker from './worker/command.ts';

/** Each command.ts has only flags and help. It imports its logic when it runs, so that --help stays quick. */
const commands: CommandModule[] = [
  compare,
  supervised(run),
  supervised(replay),
  shrink,
  debug,
  supervised(report),
  soak,
  test,
  merge,
  worker,
  explore,
  check,
  list,
  init,
];

const given = process.argv.slice(2);
const words = given[0] === 'help' ? [...given.slice(1), '--help'] : given;
watchStreams(words);
const parser = yargs(words) as Parser;

try {
  await parser
    .usageConfiguration({ 'hide-types': true })
    .scriptName('squall')
    .usage('$0 <command>\n\nA deterministic simulator with fault injection.')
    .command(commands)
    .parserConfiguration({ 'parse-positional-numbers': false, 'dot-notation': false, 'camel-case-expansion': false })
    .check(() => refuseSwitchValues(words, parser.getOptions()))
    .demandCommand(1, 'Name a command')
    .recommendCommands()
    .strict()
    .locale('en')
    .completion('completion', 'Print a shell completion script')
    .epilogue('Exit status: 0 valid, 1 violation, 2 bad usage or input, 3 unknown.')
    .version(VERSION)
    .alias('help', 'h')
    .wrap(Math.min(process.stdout.columns ?? 110, 110))
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      const usage = commands.map(({ command }) => String(command)).find((text) => text.startsWith(`${words[0]} `));
      throw usageError(message, parser.getOptions(), usage);
    })
    .parseAsync();
} catch (error) {
  // An uncaught error would end the process with the status of a violation, which the engine's own fault is not.
  if (!(error instanceof Error) || !['InputError', 'EngineError'].includes(error.name)) throw error;
  warn(`squall: ${error.message}`);
  process.exitCode = EXIT_STATUS.badInput;
}
