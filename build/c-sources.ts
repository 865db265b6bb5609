/** Copies the C files of the services into dist. They are compiled on the machine that runs a server. */
import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const FOLDER = join('services', 'lockstep');

for (const name of readdirSync(FOLDER))
  if (name.endsWith('.c')) copyFileSync(join(FOLDER, name), join('dist', FOLDER, name));
