import { InputError } from '../history/input-error.ts';
import { CATALOGUE } from '../protocols/catalogue.ts';
import type { Protocol } from '../sim/protocol.ts';

/** The protocol that a built-in name stands for. */
export async function loadProtocol(source: string): Promise<Protocol> {
  return builtInProtocol(source);
}

export function builtInProtocol(name: string): Protocol {
  const protocol = CATALOGUE.find((entry) => entry.name === name);
  if (protocol) return protocol;
  const [nearest] = CATALOGUE.map((entry) => ({ name: entry.name, edits: editDistance(name, entry.name) }))
    .filter(({ edits }) => edits <= name.length / 2)
    .sort((a, b) => a.edits - b.edits);
  const guess = nearest ? ` Did you mean ${nearest.name}?` : '';
  throw new InputError(`There is no protocol "${name}".${guess} "squall list" names them all.`);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + Number(a[i] !== b[j])));
    row = next;
  }
  return row[b.length]!;
}
