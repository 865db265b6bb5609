/** Where a reader is in a report, and the fragment of its address that says so, such as `#step-12&node=n1`. */

export interface Place {
  /** The tab, where the rest does not settle it. */
  readonly view?: string;
  readonly step?: number;
  /** A row of the diagram, which may be something between two steps. */
  readonly row?: number;
  /** 2 if the step or row is that of the second of two protocols. */
  readonly side?: number;
  /** An operation, by the position of its invocation in the history. */
  readonly operation?: number;
  /** The node that is followed. */
  readonly node?: string;
  /** The text that is searched for. */
  readonly find?: string;
}

const NUMBERED = ['step', 'row', 'operation', 'side'] as const;
const NAMED = ['view', 'node', 'find'] as const;

export function fragmentOf(place: Place): string {
  const numbers = NUMBERED.flatMap((name) => (place[name] === undefined ? [] : `${name}-${place[name]}`));
  const names = NAMED.flatMap((name) => (place[name] ? new URLSearchParams({ [name]: place[name] }).toString() : []));
  return `#${[...numbers, ...names].join('&')}`;
}

/** Parts that mean nothing are ignored, so a damaged link still opens the report. */
export function placeAt(fragment: string): Place {
  const parts = new URLSearchParams(fragment.slice(1));
  const numbers = NUMBERED.flatMap((name) => {
    const part = [...parts.keys()].find((key) => new RegExp(`^${name}-\\d+$`).test(key));
    return part ? [[name, Number(part.slice(name.length + 1))]] : [];
  });
  const names = NAMED.flatMap((name) => (parts.has(name) ? [[name, parts.get(name)]] : []));
  return Object.fromEntries([...numbers, ...names]);
}
