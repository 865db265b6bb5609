/** Node's `inspect` and `format`, from a package, so that their text is the same under every version of Node. */
type Inspection = Pick<
  typeof import('node:util'),
  'inspect' | 'format' | 'formatWithOptions' | 'stripVTControlCharacters'
>;

export function inspection(): Inspection {
  return require('node-inspect-extracted');
}

/** Most calls print one string, and need not load the package. */
export function format(...values: unknown[]): string {
  return values.length === 1 && typeof values[0] === 'string' ? values[0] : inspection().format(...values);
}
