/** Shortens a long message of a program that the story has already told. */
import { closingStep, openingStep, type Passage } from './passages.ts';
import { isLong } from './phrases.ts';
import { shortenIds } from './values.ts';

/** A name that is longer than this, such as a statement of SQL, is told in full only once. */
const LONGEST_REPEATED_NAME = 72;
const SHORTEST_OPENING = 40;

/** Returns a function that takes the passages of a story in order, and gives each its `shortText`, if it has one. */
export function echoShortener(all: readonly Passage[]): (passage: Passage) => Passage {
  const names = [...new Set(all.flatMap(longNamesIn))];
  const told = new Set<string>();
  let previous: Passage | undefined;
  return (passage) => {
    const { message } = openingStep(passage);
    const before = previous && openingStep(previous);
    const isNext = previous && passage.steps[0]!.number <= closingStep(previous).number + 1;
    previous = passage;
    if (!message?.parts) return passage;
    // Each receiver of a broadcast gets the same.
    if (isNext && isLong(message) && message.detail === before?.message?.detail)
      return { ...passage, shortText: 'the same' };
    let shortText = message.text;
    for (const name of longNamesIn(passage)) {
      if (told.has(name)) shortText = shortText.replace(name, () => openingOf(name, names));
      else if (shortText.includes(name)) told.add(name);
    }
    return { ...passage, shortText };
  };
}

function longNamesIn(passage: Passage): string[] {
  const { parts = [] } = openingStep(passage).message ?? {};
  return parts.flatMap(({ name = '' }) => (name.length > LONGEST_REPEATED_NAME ? shortenIds(name) : []));
}

/** As many of a name's first words as tell it from the other names. */
function openingOf(name: string, names: readonly string[]): string {
  for (let end = name.indexOf(' ', SHORTEST_OPENING); end >= 0; end = name.indexOf(' ', end + 1)) {
    const opening = name.slice(0, end + 1);
    if (!names.some((other) => other !== name && other.startsWith(opening))) return `${opening}…`;
  }
  return name;
}
