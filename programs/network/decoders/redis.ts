/** Decodes Redis's commands and replies, in RESP 2 and 3. */
import { createHash } from 'node:crypto';
import type { Json } from '../../../history/plain-data.ts';
import { counted } from '../../../history/words.ts';
import type { Decoded, Decoder } from '../../../sim/api/decoder.ts';
import { fullText, textOf } from '../../host/content.ts';
import { parseCommand, parseResp, type Resp } from './resp.ts';
import { plainValue, withoutMiddle } from './words.ts';

type Told = Omit<Decoded<Buffer>, 'length'>;

const PORT = 6379;
const COMMAND_LIST = /^\*\d+\r\n\$\d+\r\n/;
const COMMAND_LINE = /^[a-z]+( [^\r\n]*)?\r?\n/i;
/** Clients send these before they hand a connection to the program. */
const LOGIN = /^(HELLO|AUTH|INFO|SELECT|COMMAND|READONLY|CLIENT (?!KILL|PAUSE|UNBLOCK|UNPAUSE))/i;
/** The server answers these with a push for each channel, and with no reply. */
const SUBSCRIPTION = /^[PS]?(UN)?SUBSCRIBE$/i;
const PUSH = /^[ps]?(message|(un)?subscribe)$/;
const LONGEST_WORD = 80;
const LONGEST_COMMAND = 240;
const LONGEST_WHOLE_SCRIPT = 160;
const SCRIPT_OPENING = 40;
const MOST_KEYS = 3;
/** Of a longer list, a trace keeps only so many items. */
const MOST_ITEMS = 200;

export function redisDecoder(): Decoder<Buffer> {
  const scripts = new Map<string, string>();
  return ({ port, first }) => {
    const start = first.toString('latin1', 0, LONGEST_COMMAND);
    if (!COMMAND_LIST.test(start) && !(port === PORT && COMMAND_LINE.test(start))) return undefined;
    const session = new Session(scripts);
    return (bytes, isFromClient) => (isFromClient ? session.readCommand(bytes) : session.readReply(bytes));
  };
}

class Session {
  /** The commands that have no reply yet. */
  private readonly awaited: { readonly command: string; readonly isLogin: boolean }[] = [];
  /** The short forms of the scripts that any connection has sent, by their digests. */
  private readonly scripts: Map<string, string>;
  private isLoggingIn = true;
  private hasSubscribed = false;

  constructor(scripts: Map<string, string>) {
    this.scripts = scripts;
  }

  readCommand(bytes: Buffer): Decoded<Buffer> | undefined {
    const parsed = parseCommand(bytes);
    if (!parsed) return undefined;
    const { words, end: length } = parsed;
    if (words.length === 0) return { length, name: 'an empty line', isRoutine: true };
    const [command, rest] = [words[0]!.toString().toUpperCase(), words.slice(1)];
    this.isLoggingIn &&= LOGIN.test(`${command} ${rest[0] ?? ''}`);
    if (SUBSCRIPTION.test(command)) this.hasSubscribed = true;
    else this.awaited.push({ command, isLogin: this.isLoggingIn });
    // The rest of these may be a password.
    if (command === 'AUTH' || command === 'HELLO') return { length, name: command, isRoutine: this.isLoggingIn };
    const head = [command, ...rest.map(fullText)].join(rest.some((word) => /\s/.test(fullText(word))) ? '\n' : ' ');
    return { length, ...this.commandOf(command, rest), head, isRoutine: this.isLoggingIn };
  }

  readReply(bytes: Buffer): Decoded<Buffer> | undefined {
    const reply = parseResp(bytes);
    if (!reply) return undefined;
    const { type, end: length } = reply;
    const value = plainReply(reply);
    if (type === '|') return { length, name: 'attributes', body: value, isRoutine: true };
    if (Array.isArray(value) && (type === '>' || (this.hasSubscribed && PUSH.test(String(value[0]))))) {
      return { length, ...pushOf(value) };
    }
    const { command, isLogin } = this.awaited.shift() ?? {};
    // Clients tell a server about themselves, and do not mind if it is too old to understand.
    if (type === '-' || type === '!')
      return { length, name: String(value), isRoutine: isLogin && command === 'CLIENT' };
    if (command === 'INFO') return { length, name: 'server info', head: String(value), isRoutine: isLogin };
    if (isLogin) return { length, name: 'OK', head: JSON.stringify(value), isRoutine: true };
    if (type === '+') return { length, name: String(value), isRoutine: command === 'MULTI' || value === 'QUEUED' };
    if (value === null) return { length, name: command === 'EXEC' ? 'nil (a watched key changed)' : 'nil' };
    return { length, body: value };
  }

  private commandOf(command: string, words: readonly Buffer[]): Told {
    const [first = '', second = ''] = words.slice(0, 2).map(String);
    if (command === 'SCRIPT' && /^load$/i.test(first)) return { name: `SCRIPT LOAD ${this.learn(second)}` };
    if (!/^(EVAL|FCALL)/.test(command)) {
      return { name: withoutMiddle([command, ...words.map(wordText)].join(' '), LONGEST_COMMAND) };
    }
    const script = /^EVAL(_RO)?$/.test(command) ? this.learn(first) : (this.scripts.get(first.toLowerCase()) ?? first);
    const args = words.slice(2).map(plainWord);
    const keys = args.splice(0, Number(second));
    const more = keys.length > MOST_KEYS ? [`${keys.splice(MOST_KEYS - 1).length} more`] : [];
    return {
      name: `${command} ${script}`,
      fields: { ...(keys.length > 0 && { keys: [...keys, ...more] }), ...(args.length > 0 && { args }) },
    };
  }

  /** Returns a script in short. A long one is known by how it opens, which is often a comment that says what it does. */
  private learn(script: string): string {
    const line = script.replace(/\s+/g, ' ').trim();
    const opening = line.replace(/^--(\[\[)? ?/, '').slice(0, SCRIPT_OPENING);
    const text = `«${line.length > LONGEST_WHOLE_SCRIPT ? `${opening}…` : line}»`;
    const digest = createHash('sha1').update(script).digest('hex');
    const isTaken = [...this.scripts.values()].includes(text);
    if (!this.scripts.has(digest)) this.scripts.set(digest, isTaken ? `${digest} ${text}` : text);
    return this.scripts.get(digest)!;
  }
}

function pushOf([kind, ...rest]: readonly Json[]): Told {
  if (String(kind).endsWith('message')) return { name: `message on ${rest.at(-2)}:`, body: rest.at(-1) };
  return PUSH.test(String(kind)) ? { name: `${kind}d ${rest[0] ?? ''}`.trim() } : { name: `push ${kind}`, body: rest };
}

function plainWord(word: Buffer): Json {
  const text = word.length === 0 ? '' : textOf(word);
  return text === undefined ? `<${counted(word.length, 'byte')}>` : plainValue(text);
}

/** A word is quoted only if it could be taken for none, or for several. */
function wordText(word: Buffer): string {
  const value = plainWord(word);
  const isBare = typeof value === 'string' && /^([^\s"]+|<\d.* bytes?>)$/.test(value);
  return withoutMiddle(isBare ? value : JSON.stringify(value), LONGEST_WORD);
}

function plainReply({ type, value }: Resp): Json {
  if (value === null) return null;
  if (type === '#') return String(value) === 't';
  // A verbatim string starts with its format, such as `txt:`.
  if (Buffer.isBuffer(value)) return plainWord(type === '=' ? value.subarray(4) : value);
  const items = value.slice(0, MOST_ITEMS).map(plainReply);
  if (type !== '%' && type !== '|') return value.length > MOST_ITEMS ? [...items, '…'] : items;
  return Object.fromEntries(items.flatMap((key, at) => (at % 2 === 0 ? [[String(key), items[at + 1]!]] : [])));
}
