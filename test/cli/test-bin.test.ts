// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are shell scripts.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { launchOf } from '../../cli/test/bin.ts';
import { scratch } from '../support/cli.ts';

function launch(name, text) {
  const folder = scratch();
  writeFileSync(join(folder, 'x.js'), '');
  writeFileSync(join(folder, name), text);
  const { file, ...rest } = launchOf(join(folder, name), ['given']);
  return { file: resolve(file).slice(folder.length + 1), ...rest };
}

test.for([
  ['exec node "$(dirname "$0")/x.js" "$@"', ['given']],
  ['node $(dirname $0)/x.js own "two words" # why', ['own', 'two words']],
  ['set -eu\ncd "$(dirname "$0")" && npx --yes tsx x.js $@ 2>/dev/null', ['given']],
  ['DIR=$( cd -- "$( dirname -- "${BASH_SOURCE[0]}" )" &> /dev/null && pwd )\nts-node -T "$DIR/x.js"', []],
  ['MODE=fast /usr/bin/node --no-warnings -r ts-node/register "${0%/*}/x"', [], { MODE: 'fast' }],
])('follows the wrapper %s', ([text, args, env = {}]) => {
  expect(launch('run', `#!/bin/bash\n${text}\n`)).toEqual({ file: 'x.js', args, env });
});

test.for([
  ['node.rb', '#!/usr/bin/env ruby\n', 'is a program for ruby'],
  ['node', '\x7fELF\0', 'is a compiled program'],
  ['node.ts', '#!/usr/bin/env -S deno run -A\n', 'Deno, which is not supported'],
  ['run.sh', '#!/bin/sh\ndeno run x.js', 'Deno, which is not supported'],
  ['node.go', 'package main', 'is a .go file'],
  ['run.sh', '#!/bin/sh\njava -jar node.jar', 'runs java'],
  ['run.sh', '#!/bin/sh\nmake\nnode x.js', 'also runs make'],
  ['run.sh', '#!/bin/sh\nnode x.js | tee log', 'uses |'],
  ['run.sh', '#!/bin/sh\nnode -r ./patch.js x.js', 'preloads ./patch.js'],
  ['run.sh', '#!/bin/sh\nnode gone.js', 'starts gone.js, which does not exist'],
])('refuses %s with %j', ([name, text, message]) => {
  expect(() => launch(name, text)).toThrow(message);
});
