/** Makes en-US, UTC and the virtual clock the defaults of `Intl` and of the methods that use it. */
import { host, type Members } from '../runtime/host.ts';
import { type AnyFunction, defineLazily } from './borrow.ts';

/** Appends en-US to the locales, since a list with no known locale would otherwise fall back on the machine's. */
const withLocale = (locales: unknown): unknown[] => [locales === undefined ? [] : locales, 'en-US'].flat();

function withZone(options: unknown): unknown {
  if (options === null || (options as Members | undefined)?.timeZone !== undefined) return options;
  return Object.create(Object(options), { timeZone: { value: 'UTC' } });
}

export function fixLocale(): void {
  const plain = ([locales, options]: unknown[]): unknown[] => [withLocale(locales), options];
  const zoned = ([locales, options]: unknown[]): unknown[] => [withLocale(locales), withZone(options)];
  for (const name of ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString']) adapt(Date.prototype, name, zoned);
  for (const { prototype } of [Number, BigInt]) adapt(prototype, 'toLocaleString', plain);
  for (const name of ['toLocaleLowerCase', 'toLocaleUpperCase']) adapt(String.prototype, name, plain);
  adapt(String.prototype, 'localeCompare', ([other, locales, options]) => [
    other,
    locales === undefined ? 'en-US' : withLocale(locales),
    options,
  ]);
  const intl = Intl;
  const fixed = (): unknown => {
    useVirtualClock(intl.DateTimeFormat.prototype);
    for (const name of Object.getOwnPropertyNames(intl)) {
      const takesLocales = 'supportedLocalesOf' in Reflect.get(intl, name);
      if (!takesLocales) continue;
      adapt(intl, name, name === 'DateTimeFormat' ? zoned : plain);
      const kind = Reflect.get(intl, name);
      kind.prototype.constructor = kind;
    }
    return intl;
  };
  defineLazily(globalThis, { Intl: fixed }, false);
}

function useVirtualClock(prototype: Intl.DateTimeFormat): void {
  const dated = ([date = host.wallMs()]: unknown[]): unknown[] => [date];
  const { get } = Object.getOwnPropertyDescriptor(prototype, 'format')!;
  adapt(prototype, 'formatToParts', dated);
  Object.defineProperty(prototype, 'format', {
    get() {
      return adapted(get!.call(this), dated);
    },
  });
}

function adapt(owner: object, name: string, change: (values: unknown[]) => unknown[]): void {
  Reflect.set(owner, name, adapted(Reflect.get(owner, name), change));
}

function adapted(native: AnyFunction, change: (values: unknown[]) => unknown[]): AnyFunction {
  return new Proxy(native, {
    apply: (target, self, values) => Reflect.apply(target, self, change(values)),
    construct: (target, values, kind) => Reflect.construct(target, change(values), kind),
  });
}
