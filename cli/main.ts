#!/usr/bin/env node
import { readdirSync } from 'node:fs';
import yargs, { type CommandModule } from 'yargs';
import { errorCode, InputError } from '../history/input-error.ts';
import { VERSION } from '../search/version.ts';
import { EXIT_STATUS, warn } from './output.ts';

const folder = new URL('./commands/', import.meta.url);
const commands = await Promise.all(
  readdirSync(folder)
    .filter((file) => file.endsWith('.js'))
    .map(async (file) => ((await import(new URL(file, folder).href)) as { default: CommandModule }).default),
);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error;
});

try {
  await yargs(process.argv.slice(2))
    .scriptName('squall')
    .usage('$0 <command>\n\nA deterministic network simulator with fault injection.')
    .command(commands)
    .parserConfiguration({ 'parse-positional-numbers': false, 'dot-notation': false })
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
      throw new InputError(`${message.replace(/\s+/g, ' ').replace(/[.?]?$/, (end) => end || '.')} See --help.`);
    })
    .parseAsync();
} catch (error) {
  if (!(error instanceof Error) || error.name !== 'InputError') throw error;
  warn(`squall: ${error.message}`);
  process.exitCode = EXIT_STATUS.badInput;
}
