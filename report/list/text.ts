import { columns } from '../../history/words.ts';
import type { Listing } from '../../trial/load/load-protocol.ts';

export function listLines(listings: readonly Listing[]): string[] {
  const correct = listings.filter((listing) => !listing.flawOf);
  const flaws = listings.filter((listing) => listing.flawOf);
  return [
    'Correct protocols:',
    ...columns(correct.map(({ name, description }) => [`  ${name}`, description])),
    '',
    'Flaws, and the property that each one breaks:',
    ...columns(flaws.map(({ name, breaks, description }) => [`  ${name}`, breaks ?? '', description])),
    '',
    'Options and their defaults, for --set name=value. A flaw has those of its protocol:',
    ...columns(
      correct.map(({ name, options }) => [
        `  ${name}`,
        Object.entries(options)
          .map(([option, value]) => `${option}=${JSON.stringify(value)}`)
          .join(' '),
      ]),
    ),
  ];
}
