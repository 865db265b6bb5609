import { wallMs } from '../programs/host/wall-clock.ts';
import type { HostContext } from '../sim/api/host-context.ts';
import type { ServerClock } from './lockstep/server.ts';

/** A node's time, as of its latest step. */
export class NodeClock implements ServerClock {
  wallMs: number;
  uptimeMs = 0;

  constructor(context: HostContext) {
    this.wallMs = wallMs(context);
  }

  /** `leastUptimeMs` is when a timer that has just fired was due. That counts, even if the node's clock disagrees. */
  advance(context: HostContext, leastUptimeMs = 0): void {
    const nowMs = wallMs(context);
    this.uptimeMs = Math.max(leastUptimeMs, this.uptimeMs + Math.max(0, nowMs - this.wallMs));
    this.wallMs = nowMs;
  }
}
