import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defineProtocol, run } from 'squall-sim';
import { scratch } from '../support/cli.ts';

/** Two nodes that count the ticks of a timer, until the third. */
export function counter(system = {}, onTick = (_state, _context) => {}) {
  const actor = {
    start(context) {
      context.setTimer('tick', 50);
      return { ticks: 0 };
    },
    timer(state, _name, context) {
      if (++state.ticks < 3) context.setTimer('tick', 50);
      onTick(state, context);
    },
  };
  return defineProtocol({ name: 'counter', roles: { nodes: { count: 2, actor } }, ...system });
}

export const BELOW_TWO = { invariants: { 'below-two': ({ nodes }) => nodes.every(({ state }) => state.ticks < 2) } };

export function failingRun(protocol, options = {}) {
  for (let seed = 0; ; seed++) {
    const result = run(protocol, { seed, ...options });
    if (result.verdict === 'invalid') return result;
  }
}

export function messageOf(action) {
  try {
    action();
  } catch (error) {
    return error.message;
  }
  throw new Error('nothing was thrown');
}

/** A scratch folder with these files. */
export function project(files) {
  const folder = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
