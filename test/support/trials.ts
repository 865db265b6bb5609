import { withOrigin } from '../../sim/api/protocol.ts';
import { repeatSeed, runSeed, strategiesOf } from '../../trial/seed.ts';
import { runStrategy } from '../../trial/trial.ts';

/** The run that decides a seed's verdict. With `sinks`, that run is recorded. */
export function runTrial(experiment, seed: string, sinks?) {
  if (!sinks) return runSeed(experiment, seed)[0];
  const [first, second] = strategiesOf(experiment, seed);
  const isSecond = second && runTrial(experiment, seed).mix.strategy === second.name;
  return runStrategy(experiment, seed, isSecond ? second : first, sinks);
}

export function repeatedTrial(experiment, seed: string, sinks?) {
  return repeatSeed(experiment, seed, sinks)[0];
}

/** A built-in protocol without its origin gets the guards that a user's does. */
export function asUsersProtocol(protocol) {
  return { ...protocol, origin: undefined };
}

/** A protocol that counts as built in runs without guards. */
export function asTrusted(protocol) {
  return withOrigin(protocol, 'built-in', protocol.name);
}
