import { host, type Members } from '../runtime/host.ts';
import { format, inspection } from './internal/inspect.ts';

type Destination = Pick<NodeJS.WritableStream, 'write'>;
/** The text is made only if something will read it. */
type Print = (text: () => string) => void;

const SILENT = ['time', 'timeEnd', 'timeLog', 'timeStamp', 'count', 'countReset', 'clear', 'profile', 'profileEnd'];

/** The global console's indentation lies outside any closure, so that it is put back for the next process. */
const globalGroups = { indent: '' };

function methods(stdout: () => Destination, toError: Print, groups = { indent: '' }): Members {
  const printer =
    (print: Print) =>
    (...values: unknown[]): void =>
      print(() => (groups.indent ? format(...values).replace(/^/gm, groups.indent) : format(...values)));
  const out = printer(writingTo(stdout));
  const error = printer(toError);
  const group = (...labels: unknown[]): void => {
    if (labels.length > 0) out(...labels);
    groups.indent += '  ';
  };
  return {
    ...Object.fromEntries(SILENT.map((name) => [name, () => {}])),
    log: out,
    info: out,
    debug: out,
    table: out,
    group,
    groupCollapsed: group,
    groupEnd() {
      groups.indent = groups.indent.slice(2);
    },
    dir: (value: unknown, options?: object) => out(inspection().inspect(value, { customInspect: false, ...options })),
    error,
    warn: error,
    trace: error,
    assert: (holds: unknown, ...values: unknown[]) => void (holds || error('Assertion failed', ...values)),
  };
}

/** Looks up `write` at each call, since programs replace it to keep stray output off the wire. */
function writingTo(stream: () => Destination): Print {
  return (text) => void stream().write(`${text()}\n`);
}

class Console {
  constructor(first: Destination | { stdout: Destination; stderr?: Destination }, second?: Destination) {
    const { stdout, stderr = stdout } = 'write' in first ? { stdout: first, stderr: second } : first;
    const toError = writingTo(() => stderr);
    const own = methods(() => stdout, toError);
    Object.assign(this, own);
  }
}

export function createConsole(process: { stdout: Destination; stderr: Destination }): Members {
  const log: Print = (text) => {
    // Standard error is made only once the program uses it, which it must have done to replace `write`.
    const stderr: Destination | undefined = Object.getOwnPropertyDescriptor(process, 'stderr')?.value;
    if (stderr && Object.hasOwn(stderr, 'write')) stderr.write(`${text()}\n`);
    // The host turns the object into text only if a trace reads the log.
    else host.log(['%s', { toString: text }]);
  };
  return { ...methods(() => process.stdout, log, globalGroups), Console };
}
