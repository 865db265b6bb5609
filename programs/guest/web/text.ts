/** `TextEncoder` and `TextDecoder`, as stand-ins for Node's own. */

import { constructReal, forward, originals } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

export class TextEncoder {
  constructor() {
    originals.set(this, constructReal(host.builtin('util').TextEncoder, []));
  }
}
forward(TextEncoder.prototype, ['encode', 'encodeInto'], ['encoding']);

export class TextDecoder {
  constructor(...values: unknown[]) {
    originals.set(this, constructReal(host.builtin('util').TextDecoder, values));
  }
}
forward(TextDecoder.prototype, ['decode'], ['encoding', 'fatal', 'ignoreBOM']);
