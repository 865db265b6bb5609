/** The `string_decoder` module, as a stand-in for Node's own. */
import { constructReal, forward, original } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

/** It is a plain function, because packages apply it to objects of their own. */
export function StringDecoder(this: object, encoding?: unknown): void {
  constructReal(this, host.builtin('string_decoder').StringDecoder, [encoding]);
  Object.assign(this, { encoding: Reflect.get(original(this) as object, 'encoding') });
}
forward(StringDecoder.prototype, ['write', 'end', 'text'], ['lastChar', 'lastNeed', 'lastTotal']);
