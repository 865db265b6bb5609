/** The random functions of `crypto`. Their values come from the run's seed. */
import { host } from '../../runtime/host.ts';
import { type Callback, nextTick } from '../../runtime/loop.ts';

export function fill<View extends ArrayBufferView | ArrayBuffer>(view: View, offset = 0, count?: number): View {
  const unit = (view as Partial<Uint8Array>).BYTES_PER_ELEMENT ?? 1;
  const length = count === undefined ? view.byteLength - offset * unit : count * unit;
  const bytes = ArrayBuffer.isView(view)
    ? new Uint8Array(view.buffer, view.byteOffset + offset * unit, length)
    : new Uint8Array(view, offset, length);
  for (let at = 0; at < length; at++) bytes[at] = host.random() * 256;
  return view;
}

export function randomUUID(): string {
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

export function randomBytes(size: number, callback?: Callback): unknown {
  return hand(fill(Buffer.alloc(size)), callback);
}

function getRandomValues(view: ArrayBufferView): ArrayBufferView {
  if (!ArrayBuffer.isView(view) || [DataView, Float32Array, Float64Array].some((kind) => view instanceof kind)) {
    throw new DOMException('The data argument must be an integer-type TypedArray', 'TypeMismatchError');
  }
  if (view.byteLength > 65_536)
    throw new DOMException('The requested length exceeds 65,536 bytes', 'QuotaExceededError');
  return fill(view);
}

export const random = {
  randomUUID,
  randomInt,
  randomBytes,
  pseudoRandomBytes: randomBytes,
  prng: randomBytes,
  rng: randomBytes,
  getRandomValues,
  randomFillSync: fill,
  randomFill(view: ArrayBufferView, ...rest: unknown[]): void {
    const callback = rest.pop();
    hand(fill(view, ...(rest as number[])), callback);
  },
};
