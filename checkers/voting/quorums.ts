import { InputError } from '../../history/input-error.ts';
import { interned, isRecord, show } from '../../history/plain-data.ts';

/** The value of a `quorums` fact: any majority of some voters, or a list of sets. */
export type Quorums = { readonly majorityOf: readonly string[] } | readonly (readonly string[])[];

export interface QuorumSystem {
  /** Everyone who counts towards a quorum, numbered from 0. */
  readonly places: ReadonlyMap<string, number>;
  /** A list of quorums may leave out a voter that none of them needs. */
  readonly namesEveryVoter: boolean;
  /** Whether some distinct members include a quorum. */
  isQuorum(members: readonly string[]): boolean;
  /** Names two quorums that share no member, if there are any. */
  readonly disjoint?: string;
}

/** Throws an `InputError` unless `quorums` has the shape of `Quorums`. */
export function quorumSystem(quorums: unknown): QuorumSystem {
  if (isRecord(quorums) && isMembers(quorums.majorityOf)) {
    const places = placesOf(quorums.majorityOf.map(String));
    return { places, namesEveryVoter: true, isQuorum: (members) => 2 * members.length > places.size };
  }
  if (!Array.isArray(quorums) || quorums.length === 0 || !quorums.every(isMembers)) {
    throw new InputError(
      `the quorums must be lists of node ids, none of them empty, such as [["a1","a2"],["a2","a3"]], not ${show(quorums)}.`,
    );
  }
  const lists = quorums.map((quorum) => quorum.map(String));
  return {
    places: placesOf(lists.flat()),
    namesEveryVoter: false,
    isQuorum: (members) => lists.some((quorum) => quorum.every((member) => members.includes(member))),
    disjoint: disjointPair(lists),
  };
}

function isMembers(value: unknown): value is (string | number)[] {
  if (!Array.isArray(value) || value.length === 0) return false;
  return value.every((member) => typeof member === 'string' || typeof member === 'number');
}

function placesOf(members: readonly string[]): Map<string, number> {
  return new Map([...new Set(members)].map((member, place) => [interned(member), place]));
}

function disjointPair(quorums: readonly (readonly string[])[]): string | undefined {
  for (const first of quorums) {
    const members = new Set(first);
    const second = quorums.find((other) => !other.some((member) => members.has(member)));
    if (second) return `the quorums ${show(first)} and ${show(second)} do not intersect`;
  }
  return undefined;
}
