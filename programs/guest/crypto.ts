/** The `crypto` module. Its random values come from the run's seed. */
import { host } from './host.ts';
import { type Callback, nextTick } from './loop.ts';

function fill<View extends ArrayBufferView>(view: View, offset = 0, length = view.byteLength - offset): View {
  const bytes = new Uint8Array(view.buffer, view.byteOffset + offset, length);
  for (let at = 0; at < length; at++) bytes[at] = host.random() * 256;
  return view;
}

function randomUUID(): string {
  const digit = (place: string): number => (place === 'x' ? host.random() * 16 : 8 + host.random() * 4);
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) => Math.floor(digit(place)).toString(16));
}

function randomInt(...values: unknown[]): unknown {
  const bounds = values.filter((value) => typeof value !== 'function') as number[];
  const [min, max] = (bounds.length > 1 ? bounds : [0, bounds[0]]) as [number, number];
  if (!(Number.isSafeInteger(min) && Number.isSafeInteger(max) && min < max)) {
    throw new RangeError(`randomInt needs whole numbers with min below max. Received ${min} and ${max}`);
  }
  return hand(min + Math.floor(host.random() * (max - min)), values.at(-1));
}

/** Returns the result, or gives it to the callback if there is one. */
function hand(result: unknown, callback: unknown): unknown {
  return typeof callback === 'function' ? nextTick(callback as Callback, null, result) : result;
}

export const webcrypto = {
  randomUUID,
  getRandomValues: (view: ArrayBufferView) => fill(view),
  subtle: new Proxy({}, { get: () => () => host.refuse('crypto.subtle', 'Use createHash or createHmac.') }),
};

export function cryptoModule(): object {
  return {
    ...Object.fromEntries(
      ['createHash', 'createHmac', 'hash', 'timingSafeEqual'].map((name) => [name, host.builtin('crypto')[name]]),
    ),
    ...webcrypto,
    webcrypto,
    randomInt,
    randomFillSync: fill,
    randomBytes: (size: number, callback?: Callback) => hand(fill(Buffer.alloc(size)), callback),
  };
}
