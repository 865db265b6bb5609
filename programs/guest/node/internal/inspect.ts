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
  if (values.length === 1 && typeof values[0] === 'string') return values[0];
  try {
    return inspection().format(...values);
  } catch (error) {
    if (!isOfRevokedProxy(error)) throw error;
    return inspection().format(...values.map(withoutRevokedProxy));
  }
}

function isOfRevokedProxy(error: unknown): boolean {
  return error instanceof TypeError && error.message.endsWith('on a proxy that has been revoked');
}

/** Node can look behind a proxy, and the package cannot. So words take the place of a value that holds a revoked one. */
function withoutRevokedProxy(value: unknown): unknown {
  try {
    inspection().inspect(value);
    return value;
  } catch (error) {
    return isOfRevokedProxy(error) ? '<Revoked Proxy>' : value;
  }
}
