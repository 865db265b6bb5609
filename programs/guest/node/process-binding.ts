/** `process.binding`, which leads to Node's insides. Old packages take constants from a few of them as they load. */
import { host, type Members } from '../runtime/host.ts';

const PARSER_EVENTS = ['MessageBegin', 'Headers', 'HeadersComplete', 'Body', 'MessageComplete', 'Execute', 'Timeout'];

function parserBinding(): Members {
  function HTTPParser(): never {
    return host.refuse("process.binding('http_parser').HTTPParser");
  }
  const events = Object.fromEntries(PARSER_EVENTS.map((name, index) => [`kOn${name}`, index]));
  return {
    HTTPParser: Object.assign(HTTPParser, { REQUEST: 1, RESPONSE: 2 }, events),
    methods: [...require('node:http').METHODS],
  };
}

function errorBinding(): Members {
  const { getSystemErrorMap, getSystemErrorName }: typeof import('node:util') = require('node:util');
  const numbers = [...getSystemErrorMap()].map(([number, [name]]) => [`UV_${name}`, number]);
  return { ...Object.fromEntries(numbers), errname: getSystemErrorName };
}

const CONSTANTS: Readonly<Record<string, () => Members>> = {
  http_parser: parserBinding,
  uv: errorBinding,
  stream_wrap: () => ({ kReadBytesOrError: 0, kArrayBufferOffset: 1, kBytesWritten: 2, kLastWriteWasAsync: 3 }),
};

export function binding(name: string): Members {
  const what = `process.binding('${name}')`;
  if (!Object.hasOwn(CONSTANTS, name)) {
    // Packages try the others and catch the error. If one does not, the command stops and names the call.
    const error = new Error(`No such module: ${name}`);
    host.noteProbe(error, what);
    throw error;
  }
  return new Proxy(CONSTANTS[name]!(), {
    get: (members, key) =>
      key in members || typeof key === 'symbol' ? Reflect.get(members, key) : host.refuse(`${what}.${key}`),
  });
}
