/** A program that gets SIGTERM prints the same and ends in the same way in a deploy as on real Node. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { defineProtocol, replay } from 'squall-sim';
import { expect, test } from 'vitest';
import { programActor } from '../../../dist/programs/program/actor.js';

const FILE = fileURLToPath(new URL('./fixtures/sigterm.mjs', import.meta.url));
const CASES = 'unheard removed drains exits setsStatus raisesAgain hearsItsOwn endsBeforeItsOwn throws rejects'.split(
  ' ',
);

async function onNode(name) {
  const child = spawn(process.execPath, [FILE, name], { stdio: ['ignore', 'pipe', 'ignore'] });
  let text = '';
  child.stdout.once('data', () => child.kill('SIGTERM')).on('data', (chunk) => (text += chunk));
  const [status, signal] = await once(child, 'close');
  return [...text.trim().split('\n'), signal ?? status];
}

function endingOf({ words }) {
  if (words === 'died of the signal') return 'SIGTERM';
  return /^(threw|left)/.test(words) ? 1 : Number(/\d+$/.exec(words)[0]);
}

test('SIGTERM acts as on Node', async () => {
  let [name, lines] = ['', []];
  const actor = await programActor(FILE, { args: () => [name], restart: true }, (line) => lines.push(line));
  const stop = (node) => {
    if (node.exit) lines.push(endingOf(node.exit));
    actor.hosting.stop(node);
  };
  const roles = { nodes: { count: 1, actor: { ...actor, hosting: { ...actor.hosting, stop } } } };
  const protocol = defineProtocol({ name: 'sigterm', roles, faults: ['deploy'] });
  for (name of CASES) {
    const real = await onNode(name);
    lines = [];
    replay(protocol, [{ do: 'deploy', node: 'n1' }, { do: 'settle' }]);
    expect(lines.slice(0, real.length + 1), name).toEqual([...real, 'ready']);
  }
});
