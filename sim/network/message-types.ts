const MOST_COMPARED = 8;

/** Adds the type of each message of a run to a set. A few comparisons spare most of the additions, which cost more. */
export class MessageTypes {
  private readonly all: Set<string>;
  private readonly first: string[] = [];

  constructor(all: Set<string>) {
    this.all = all;
  }

  note(type: string): void {
    const { first } = this;
    for (let at = 0; at < first.length; at++) if (first[at] === type) return;
    this.add(type);
  }

  private add(type: string): void {
    if (this.first.length < MOST_COMPARED) this.first.push(type);
    this.all.add(type);
  }
}
