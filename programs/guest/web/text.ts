/** `TextEncoder` and `TextDecoder`, as stand-ins for Node's own. */

import { constructReal, forward } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

export class TextEncoder {
  constructor() {
    constructReal(this, host.builtin('util').TextEncoder, []);
  }
}
forward(TextEncoder.prototype, ['encode', 'encodeInto'], ['encoding']);

export class TextDecoder {
  constructor(...values: unknown[]) {
    constructReal(this, host.builtin('util').TextDecoder, values);
  }
}
forward(TextDecoder.prototype, ['decode'], ['encoding', 'fatal', 'ignoreBOM']);
