/** Keeps a failure to write standard output or standard error from passing for a verdict, or going unnoticed. */
import { fstatSync, writeFileSync } from 'node:fs';
import { causeOf, errorCode } from '../history/input-error.ts';
import { ifPossible } from '../store/scratch.ts';
import { EXIT_STATUS } from './output.ts';

/** `words` are the command's arguments. The failure of one stream is told on the other, as the process ends. */
export function watchStreams(words: readonly string[]): void {
  const outputFailure = watch(process.stdout);
  const errorFailure = watch(process.stderr);
  const isForPrograms = words.some((word) => /^(--json(=true)?|(--\w+=)?-|completion)$/.test(word));
  process.on('exit', () => {
    const [output, error] = [outputFailure(), errorFailure()];
    // A reader such as `head` closes the pipe once it has all that it wants.
    if (output && errorCode(output) !== 'EPIPE') {
      process.exitCode = EXIT_STATUS.badInput;
      say(2, `Cannot write to standard output: ${causeOf(output)}.`);
    } else if (error && !isForPrograms) {
      const cause = errorCode(error) === 'EPIPE' ? 'its reader has gone' : causeOf(error);
      say(1, `Cannot write to standard error: ${cause}. Messages were lost.`);
    }
  });
}

/** Returns a function that gives the stream's first failure. */
function watch(stream: NodeJS.WriteStream & { fd: number }): () => Error | null {
  let failure: Error | undefined;
  stream.on('error', (error) => {
    failure ??= error;
  });
  if (ifPossible(() => fstatSync(stream.fd).isFile())) {
    // Node's own stream says nothing when a disk fills in the middle of a write.
    stream._write = (chunk: Buffer, _encoding, done) => {
      try {
        writeFileSync(stream.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  }
  // After --help the process exits at once, before the stream has emitted its error.
  return () => failure ?? stream.errored;
}

function say(descriptor: number, line: string): void {
  ifPossible(() => writeFileSync(descriptor, `squall: ${line}\n`));
}
