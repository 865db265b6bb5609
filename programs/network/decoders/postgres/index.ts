/** Decodes Postgres's wire protocol. This file reads the start of a connection, whose messages have no letter. */
import type { Decoded, Decoder } from '../../../../sim/api/decoder.ts';
import { Answers } from './answers.ts';
import { Requests } from './requests.ts';
import { Session } from './session.ts';

const MAJOR_VERSION = 3;
/** These stand in place of the version in a request to cancel, to use TLS, and to use GSSAPI. */
const [CANCEL, SSL, GSS] = [80_877_102, 80_877_103, 80_877_104];
const LONGEST_STARTUP = 10_000;

export const postgres: Decoder<Buffer> = ({ first }) => {
  if (!isStartup(first)) return undefined;
  const session = new Session();
  const [requests, answers] = [new Requests(session), new Answers(session)];
  let [hasStarted, asksToEncrypt] = [false, false];
  return (bytes, isFromClient) => {
    if (!isFromClient && asksToEncrypt) {
      asksToEncrypt = false;
      return {
        length: 1,
        name: bytes.toString('latin1', 0, 1) === 'N' ? 'no encryption' : 'go ahead',
        isRoutine: true,
      };
    }
    if (!isFromClient) return answers.read(bytes);
    if (hasStarted) return requests.read(bytes);
    if (bytes.length < 8 || bytes.length < bytes.readInt32BE()) return undefined;
    const [length, code] = [bytes.readInt32BE(), bytes.readInt32BE(4)];
    if (code === CANCEL) return { length, name: 'a request to cancel a statement' };
    asksToEncrypt = code === SSL || code === GSS;
    hasStarted = !asksToEncrypt;
    return asksToEncrypt
      ? { length, name: 'a request to encrypt', isRoutine: true }
      : loginOf(bytes.subarray(0, length));
  };
};

function isStartup(bytes: Buffer): boolean {
  if (bytes.length < 8) return false;
  const [length, code] = [bytes.readInt32BE(), bytes.readInt32BE(4)];
  if (code === CANCEL || code === SSL || code === GSS) return true;
  return code >> 16 === MAJOR_VERSION && length <= LONGEST_STARTUP && bytes.includes('user\0');
}

function loginOf(bytes: Buffer): Decoded<Buffer> {
  const settings = bytes
    .toString('utf8', 8)
    .replace(/([^\0]+)\0([^\0]*)\0/g, '\n$1: $2')
    .replaceAll('\0', '');
  return { length: bytes.length, name: 'login', head: `login${settings}`, isRoutine: true };
}
