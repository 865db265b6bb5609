// A shared machine's speed drifts by a third within a minute, so things that are compared must take short turns.
// A soak does that by being stopped and continued, with the process that holds its workers.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MAIN } from './command.mjs';

export class PausedSoak {
  #args;
  #child;
  #cwd;
  #output;
  #family = [];
  #seconds = 0;

  constructor(protocol, workers) {
    this.#args = [MAIN, 'soak', protocol, `--workers=${workers}`, '--for=1h', '--json'];
  }

  /** The first turn starts the command. */
  async runFor(seconds) {
    const startMs = performance.now();
    if (this.#child) this.#signal('SIGCONT');
    else {
      this.#cwd = mkdtempSync(join(tmpdir(), 'squall-bench-'));
      this.#child = spawn(process.execPath, this.#args, { cwd: this.#cwd, stdio: ['ignore', 'pipe', 'ignore'] });
      this.#output = this.#child.stdout.toArray();
    }
    await sleep(1000 * seconds);
    if (this.#family.length < 2) this.#family = [this.#child.pid, ...childrenOf(this.#child.pid)];
    this.#signal('SIGSTOP');
    this.#seconds += (performance.now() - startMs) / 1000;
  }

  /** Ends the soak, and gives its events a second. Starting up counts as time, and a range under way as no events. */
  async rate() {
    const closed = once(this.#child, 'close');
    this.#child.kill('SIGINT');
    this.#signal('SIGCONT');
    await closed;
    rmSync(this.#cwd, { recursive: true });
    return JSON.parse((await this.#output).join('')).events / this.#seconds;
  }

  /** The command comes last, since once it runs it may end the others. */
  #signal(name) {
    for (const pid of this.#family.toReversed()) process.kill(pid, name);
  }
}

function childrenOf(pid) {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).trim().split('\n');
  return rows.map((row) => row.trim().split(/\s+/).map(Number)).flatMap(([own, parent]) => (parent === pid ? own : []));
}
