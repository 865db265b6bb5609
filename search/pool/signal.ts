/** An AbortSignal, spelled so that Squall's types also check in a project with neither Node's types nor the DOM's. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer Instance } } ? Instance : never;
