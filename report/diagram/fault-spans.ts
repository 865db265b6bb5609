import type { TraceEvent } from '../../sim/recording/trace.ts';
import { partitionText } from '../story/phrases.ts';
import type { Spell } from './scene.ts';

type Begun = Omit<Spell, 'lane' | 'lastRow'> & { readonly node?: string };

/** Follows the faults that last, from the step that begins each to the one that ends it. */
export class Faults {
  /** By node, and the partition under undefined. */
  private readonly standing = new Map<string | undefined, Begun>();
  private readonly ended: (Begun & { readonly lastRow: number })[] = [];

  /** `row` is -1 for a step that is not shown. */
  add(event: TraceEvent, row: number): void {
    switch (event.event) {
      case 'crash':
      case 'pause': {
        const kind = event.event === 'crash' ? 'down' : 'paused';
        this.end(event.node, row);
        this.standing.set(event.node, { kind, node: event.node, text: `${event.node} is ${kind}`, firstRow: row });
        break;
      }
      case 'restart':
      case 'resume':
        this.end(event.node, row);
        break;
      case 'partition':
        this.end(undefined, row);
        this.standing.set(undefined, { kind: 'partition', text: `partition: ${partitionText(event)}`, firstRow: row });
        break;
      case 'heal':
        this.end(undefined, row);
    }
  }

  spells(rowCount: number, laneOf: (node: string) => number): Spell[] {
    const unended = [...this.standing.values()].map((spell) => ({ ...spell, lastRow: rowCount }));
    return [...this.ended, ...unended].map(({ node, ...spell }) => ({
      ...spell,
      lane: node === undefined ? undefined : laneOf(node),
    }));
  }

  private end(node: string | undefined, lastRow: number): void {
    const spell = this.standing.get(node);
    if (spell && lastRow >= 0) this.ended.push({ ...spell, lastRow });
    this.standing.delete(node);
  }
}
