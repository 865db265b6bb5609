/** Squall's own decoders. The first that knows a connection reads it, and `readPlain` reads any other. */
import type { Decoder } from '../../../sim/api/decoder.ts';
import { http } from './http.ts';
import { mqtt } from './mqtt.ts';
import { postgres } from './postgres/index.ts';
import { redisDecoder } from './redis.ts';

/** Each run has its own, since a decoder may remember what one connection said when it reads another. */
export function builtInDecoders(): Decoder<Buffer>[] {
  return [http, mqtt, postgres, redisDecoder()];
}
