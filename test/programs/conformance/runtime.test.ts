import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { project } from '../../library/support.ts';
import { expectSameOutput, inSquall } from './harness.ts';

test.each([
  'order.cjs',
  'order.mjs',
  'streams.cjs',
  'stdio.cjs',
  'context.cjs',
  'zlib-crypto.cjs',
  'values.cjs',
  'bytes.cjs',
  'web-crypto.cjs',
  'features.cjs',
])('%s runs as on Node', (name) => expectSameOutput(new URL(`./fixtures/runtime/${name}`, import.meta.url)));

test('the time zone is UTC and the locale en-US, wherever the simulator runs', async () => {
  vi.stubEnv('TZ', 'Asia/Kolkata');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(new Date(0).getTimezoneOffset()).toBe(-330);
  const env = { TZ: 'UTC', LC_ALL: 'en_US' };
  await expectSameOutput(new URL('./fixtures/runtime/locale.cjs', import.meta.url), { env });
});

const printed = (source, seed = 1) =>
  inSquall(join(project({ 'main.cjs': source }), 'main.cjs'), { seed, durationMs: 10 });

test('what a program changes in Node reaches neither its next run nor the simulator', async () => {
  const lines = await printed(`
    const { createHash, createSecretKey } = require('crypto');
    const thrown = (work) => { try { work(); } catch (error) { return error; } };
    const values = [
      Buffer.from('a'), new URL('http://a'), new URL('http://a').searchParams, createHash('md5'), createHash('md5').digest(),
      createSecretKey('a'), new TextEncoder().encode('a'), thrown(() => new URL('')), thrown(() => require('assert').equal(1, 2)),
      require('path').parse('a'), require('zlib').constants, require('util').types.isDate, process.versions, require('url').parse('/'),
    ];
    console.log(values.some((value) => 'marked' in value));
    for (let value of values) for (; value; value = Object.getPrototypeOf(value)) Reflect.defineProperty(value, 'marked', { value: 1 });`);
  expect(lines).toEqual(['false']);
  expect([Buffer.prototype, {}, () => {}].some((value) => 'marked' in value)).toBe(false);
});

test('random bytes and keys come from the seed, and what cannot is refused', async () => {
  const source = `const { randomBytes, generateKeyPairSync } = require('crypto');
    console.log(randomBytes(8), crypto.randomUUID(), generateKeyPairSync('ed25519').publicKey.export({ format: 'jwk' }).x);`;
  const first = await printed(source);
  expect(await printed(source)).toEqual(first);
  expect(await printed(source, 2)).not.toEqual(first);
  await expect(printed("require('crypto').generateKeyPairSync('rsa')")).rejects.toThrow(/key pair of type rsa/);
});
