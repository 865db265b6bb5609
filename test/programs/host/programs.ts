import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { maelstromProtocol } from '../../../maelstrom/load.ts';
import { createExperiment } from '../../../trial/experiment.ts';
import { scratch } from '../../support/cli.ts';
import { runTrial } from '../../support/trials.ts';

/** One line, so that the lines of a test's program keep their numbers. `reply` answers with `<type>_ok`. */
export const HELPERS = [
  'const send = (src, dest, body) => console.log(JSON.stringify({ src, dest, body }));',
  "const reply = ({ src, dest, body }, fields) => send(dest, src, { type: body.type + '_ok', in_reply_to: body.msg_id, ...fields });",
  'const echo = (message) => reply(message, { echo: message.body.echo });',
  "const listen = (handle) => require('readline').createInterface(process.stdin).on('line', (line) => handle(JSON.parse(line)));",
  'const serve = (handlers) => listen((message) => (handlers[message.body.type] ?? reply)(message));',
].join(' ');

/** `files` is one program, or several files by name, of which the first is the program. */
export async function host(files, options = {}, faults = {}) {
  const folder = scratch();
  const named = Object.entries(typeof files === 'string' ? { 'node.js': HELPERS + files } : files);
  for (const [name, text] of named) writeFileSync(join(folder, name), text);
  return hostFile(join(folder, named[0][0]), options, faults);
}

export async function hostFile(path, options = {}, faults = {}) {
  return createExperiment(await maelstromProtocol(path, { workload: 'echo', ...options }), { faults });
}

/** The outcome of one seed on a perfect network: its verdict, or its first violation in words. */
export async function outcomeOf(files, options = {}) {
  const { verdict, violations } = runTrial(await host(files, { nodes: 1, ...options }, { only: [] }), '1');
  return violations[0] ? `${violations[0].property}: ${violations[0].message}` : verdict;
}

/** The distinct outcomes of some seeds: each the property that broke, or the verdict. */
export function outcomesOf(experiment, seeds = 12) {
  const trials = Array.from({ length: seeds }, (_, seed) => runTrial(experiment, String(seed)));
  return [...new Set(trials.map(({ verdict, violations }) => violations[0]?.property ?? verdict))].sort();
}

export function traceOf(experiment, seed = '1') {
  const events = [];
  runTrial(experiment, seed, { trace: (event) => events.push(event) });
  return events;
}
