/** Squall's own decoders. The first that knows a connection reads it, and `readPlain` reads any other. */
import type { Decoder } from '../../../sim/api/decoder.ts';
import { http } from './http.ts';
import { mqtt } from './mqtt.ts';

export const DECODERS: readonly Decoder<Buffer>[] = [http, mqtt];
