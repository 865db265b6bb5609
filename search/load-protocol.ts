import { InputError } from '../history/input-error.ts';
import { CATALOGUE } from '../protocols/catalogue.ts';
import { type Flaw, isFlaw } from '../protocols/entry.ts';
import type { Protocol } from '../sim/protocol.ts';

export type Listing = Omit<Protocol, 'build'> & Partial<Pick<Flaw, 'flawOf' | 'breaks'>>;

export function listProtocols(): Listing[] {
  return CATALOGUE.map((protocol) => {
    const { name, description, options } = protocol;
    return {
      name,
      description,
      options,
      ...(isFlaw(protocol) && { flawOf: protocol.flawOf, breaks: protocol.breaks }),
    };
  });
}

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
