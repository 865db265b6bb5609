/** Turns yargs's complaints into one-line errors that say how to correct the command. */
import type { Argv } from 'yargs';
import { InputError } from '../history/input-error.ts';
import { nearest } from '../history/nearest.ts';

/** A yargs parser, with two methods that yargs's types leave out. */
export interface Parser extends Argv {
  getOptions(): KnownFlags;
  usageConfiguration(settings: { 'hide-types': boolean }): Argv;
}

interface KnownFlags {
  readonly key: Readonly<Record<string, unknown>>;
  readonly boolean: readonly string[];
}

/** yargs would read `--strict=yes` as false. */
export function refuseSwitchValues(words: readonly string[], known: KnownFlags): true {
  for (const word of words) {
    const [, name = '', value] = /^--([^=]+)=(.*)$/s.exec(word) ?? [];
    if (known.boolean.includes(name) && value !== 'true' && value !== 'false') {
      throw new InputError(`--${name} takes no value. Write --${name} alone, or --no-${name}.`);
    }
  }
  return true;
}

/** One of yargs's complaints, in one line with a suggestion. `usage` is the command's, such as `run <protocol>`. */
export function usageError(message: string, known: KnownFlags, usage: string | undefined): InputError {
  if (usage && message.startsWith('Not enough non-option')) {
    return new InputError(`Name a ${/<(\w+)/.exec(usage)![1]}: squall ${usage}. See --help.`);
  }
  const unknownName = /^Unknown arguments?: ([^,]+)/.exec(message)?.[1];
  const meant = unknownName && nearest(unknownName, Object.keys(known.key));
  const guess = meant && !usage?.includes(`<${meant}`) ? ` Did you mean --${meant}?` : '';
  return new InputError(`${message.replace(/\s+/g, ' ').replace(/[.?]?$/, (end) => end || '.')}${guess} See --help.`);
}
