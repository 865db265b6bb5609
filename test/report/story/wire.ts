import { Wiretap } from '../../../programs/network/wiretap.ts';
import { storyOf } from '../../../report/story/build.ts';

export const bytesOf = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));

/** The story's messages for writes on one connection. Each is a sender, its bytes, and where the network cuts them. */
export function told(writes, decoders = []) {
  const wiretap = new Wiretap(decoders);
  const trace = [{ time: 0, step: 0, event: 'format', nodes: [] }];
  wiretap.describe({ type: 'connect', kind: 'connect', stream: 'x', host: 's', port: 80, fromPort: 1 }, 'c');
  for (const [from, written, cut = 0] of writes) {
    const whole = Buffer.from(written).toString('latin1');
    wiretap.write('x', from, whole);
    for (const bytes of [whole.slice(0, cut), whole.slice(cut)].filter(Boolean)) {
      const message = { type: 'data', kind: 'data', stream: 'x', bytes };
      const name = { id: trace.length - 1, from, to: from === 'c' ? 's' : 'c', type: 'data', ordinal: 1 };
      trace.push({ time: 0, step: 0, event: 'send', ...name, message, ...wiretap.describe(message, from) });
    }
  }
  return storyOf(trace).messages;
}
export const texts = (writes, decoders) => told(writes, decoders).map(({ text }) => text);
