// The only file that loads BullMQ and ioredis. They are optional, and any version may be installed beside Squall, since
// the project may have them for its own use. What a queue needs is checked here instead.
import { createRequire } from 'node:module';
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { causeOf, errorCode, InputError } from '../../../history/input-error.ts';

const OLDEST_MAJOR = 5;

export function loadQueuePackages(require = createRequire(import.meta.url)): {
  bull: typeof Bull;
  Redis: typeof Redis;
} {
  const names = ['bullmq', 'ioredis'];
  const versions = names.map((name) => readVersion(name, require));
  const missing = names.filter((_, at) => versions[at] === undefined);
  if (missing.length > 0) {
    const [what, them] = missing.length > 1 ? ['two more packages', 'them'] : ['one more package', 'it'];
    throw new InputError(`A queue needs ${what}. Install ${them} with: npm install ${missing.join(' ')}`);
  }
  const old = versions.findIndex((version) => Number.parseInt(version!, 10) < OLDEST_MAJOR);
  if (old >= 0) {
    throw new InputError(`A queue needs ${names[old]} ${OLDEST_MAJOR} or later, and ${versions[old]} is installed.`);
  }
  try {
    return { bull: require('bullmq'), Redis: require('ioredis').default };
  } catch (error) {
    throw new InputError(`Cannot load bullmq and ioredis: ${causeOf(error).split('\n')[0]}. Install them again.`);
  }
}

/** Returns undefined if the package is not installed, and '' if it hides its package.json. */
function readVersion(name: string, require: NodeJS.Require): string | undefined {
  try {
    return String(require(`${name}/package.json`).version);
  } catch (error) {
    return errorCode(error) === 'MODULE_NOT_FOUND' ? undefined : '';
  }
}
