import { host, type Members } from './host.ts';

type Destination = Pick<NodeJS.WritableStream, 'write'>;

type Print = (...values: unknown[]) => void;

const SILENT = ['time', 'timeEnd', 'timeLog', 'count', 'countReset', 'groupEnd', 'clear'];

/** Looks up `write` at each call, since programs replace it to keep stray output off the wire. */
function printer(stream: Destination): Print {
  const format = host.builtin('util').format as (...values: unknown[]) => string;
  return (...values) => void stream.write(`${format(...values)}\n`);
}

function methods(out: Print, error: Print): Members {
  return {
    ...Object.fromEntries(SILENT.map((name) => [name, () => {}])),
    log: out,
    info: out,
    debug: out,
    table: out,
    group: (...labels: unknown[]) => labels.length > 0 && out(...labels),
    dir: (value: unknown) => out('%O', value),
    error,
    warn: error,
    trace: error,
    assert: (holds: unknown, ...values: unknown[]) => void (holds || error('Assertion failed', ...values)),
  };
}

class Console {
  constructor(first: Destination | { stdout: Destination; stderr?: Destination }, second?: Destination) {
    const { stdout, stderr = stdout } = 'write' in first ? { stdout: first, stderr: second } : first;
    Object.assign(this, methods(printer(stdout), printer(stderr)));
  }
}

export function createConsole(process: { stdout: Destination }): Members {
  return {
    ...methods(
      (...values) => printer(process.stdout)(...values),
      (...values) => host.log(values),
    ),
    Console,
  };
}
