import { join } from 'node:path';
import { CATALOGUE } from '../../protocols/catalogue.ts';
import { isFlaw } from '../../protocols/entry.ts';
import { createExperiment } from '../../trial/experiment.ts';
import { openSource } from '../../trial/replay-source.ts';
import { ROOT } from './cli.ts';
import { runTrial } from './trials.ts';

export const FLAWS = CATALOGUE.filter(isFlaw);

export function builtIn(name: string, settings = {}) {
  return createExperiment(CATALOGUE.find((protocol) => protocol.name === name)!, settings);
}

export function knownPath(name: string) {
  return join(ROOT, 'runs/known', `${name}.ndjson`);
}

/** A flaw's committed counterexample, with the flaw and its correct protocol at that schedule's sizes. */
export function known(name: string) {
  const { header, steps } = openSource(knownPath(name));
  const flawed = builtIn(name, { options: header?.options, faults: header?.faults });
  const correct = builtIn(FLAWS.find((flaw) => flaw.name === name)!.flawOf, {
    options: flawed.spec.options,
    faults: header?.faults,
  });
  return { flawed, correct, steps };
}

/** The first seed from `from` on that breaks `property`. */
export function failingSeed(experiment: Experiment, property: string, from = 1) {
  for (let seed = from; seed < from + 100_000; seed++) {
    if (runTrial(experiment, String(seed)).violations.some((violation) => violation.property === property)) {
      return String(seed);
    }
  }
  throw new Error(`No seed of ${experiment.protocol.name} breaks ${property}.`);
}
