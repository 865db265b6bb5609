import type { TraceEvent } from '../../sim/recording/trace.ts';
import { partitionText } from '../story/phrases.ts';
import type { FaultSpan } from './scene.ts';

type OpenSpan = Omit<FaultSpan, 'lane' | 'lastRow'> & { readonly node?: string };

/** Follows the faults that last, from the step that begins each to the one that ends it. */
export class FaultTracker {
  /** The faults in force, by node. The partition has the key undefined. */
  private readonly active = new Map<string | undefined, OpenSpan>();
  private readonly ended: (OpenSpan & { readonly lastRow: number })[] = [];

  /** `row` is -1 for a step that is not shown. */
  add(event: TraceEvent, row: number): void {
    switch (event.event) {
      case 'crash':
      case 'pause': {
        const kind = event.event === 'crash' ? 'down' : 'paused';
        this.end(event.node, row);
        this.active.set(event.node, { kind, node: event.node, text: `${event.node} is ${kind}`, firstRow: row });
        break;
      }
      case 'restart':
      case 'resume':
        this.end(event.node, row);
        break;
      case 'partition':
        this.end(undefined, row);
        this.active.set(undefined, { kind: 'partition', text: `partition: ${partitionText(event)}`, firstRow: row });
        break;
      case 'heal':
        this.end(undefined, row);
    }
  }

  spans(rowCount: number, laneOf: (node: string) => number): FaultSpan[] {
    const unended = [...this.active.values()].map((span) => ({ ...span, lastRow: rowCount }));
    return [...this.ended, ...unended].map(({ node, ...span }) => ({
      ...span,
      lane: node === undefined ? undefined : laneOf(node),
    }));
  }

  private end(node: string | undefined, lastRow: number): void {
    const span = this.active.get(node);
    if (span && lastRow >= 0) this.ended.push({ ...span, lastRow });
    this.active.delete(node);
  }
}
