/** The parts of a violation that a story needs to know. It retells the message, so both build it from these phrases. */

export function isLinearizability(property: string): boolean {
  return property === 'linearizability' || property === 'strict-linearizability';
}

/** Says whose operation cannot be placed. */
export function byText(noun: 'process' | 'client', process: number | string): string {
  return ` by ${noun} ${process}`;
}

/** Says where in the history that operation ends. */
export function atText(place: string): string {
  return ` at ${place}`;
}
