import { FAULT_STEPS, partitionText } from '../../sim/cluster/faults.ts';
import { isFaultEvent, type TraceEvent } from '../../sim/recording/trace.ts';
import type { FaultSpan } from './scene.ts';

type OpenSpan = Omit<FaultSpan, 'lane' | 'lastRow'> & { readonly node?: string };

/** Follows the faults that last, from the step that begins each to the one that ends it. */
export class FaultTracker {
  /** The faults in force, by node. The partition has the key undefined. */
  private readonly active = new Map<string | undefined, OpenSpan>();
  private readonly ended: (OpenSpan & { readonly lastRow: number })[] = [];

  /** `row` is -1 for a step that is not shown. */
  add(event: TraceEvent, row: number): void {
    const kind = isFaultEvent(event) ? FAULT_STEPS[event.event].shades : event.event === 'exit' ? 'down' : undefined;
    if (kind === undefined) return;
    const node = 'node' in event ? event.node : undefined;
    this.end(node, row);
    if (kind === 'nothing') return;
    const text = event.event === 'partition' ? `partition: ${partitionText(event)}` : `${node} is ${kind}`;
    this.active.set(node, { kind, node, text, firstRow: row });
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
