// Tells whether the process that made a file is still running.
import { existsSync, readFileSync } from 'node:fs';
import { errorCode } from '../history/input-error.ts';

export function isAlive(pid: number, startTime: string): boolean {
  if (startTime !== '' && existsSync('/proc/self/stat')) return startTimeOf(pid) === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** When a running process started, on Linux. This tells it from an earlier process with the same id. */
export function startTimeOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')')).split(' ');
    return fields[1] === 'Z' ? undefined : fields[20];
  } catch {
    return undefined;
  }
}
