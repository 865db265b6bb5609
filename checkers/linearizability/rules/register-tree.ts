/**
 * The values of many registers, as an immutable binary tree in which equal subtrees are one object. A write costs the
 * logarithm of the number of registers, and states compare by identity.
 */

export interface Tree {
  readonly id: number;
  /** The earliest time after which a value in the tree is never read again. */
  readonly expires: number;
  readonly left?: Tree;
  readonly right?: Tree;
}

/** Registers whose values nothing will read. */
export const UNREAD: Tree = { id: 0, expires: 2 ** 30 - 1, left: undefined, right: undefined };

const MOST_REMEMBERED = 100_000;

export class RegisterTrees {
  private readonly branches = new Map<string, Tree>();
  private count = 0;

  leaf(expires: number): Tree {
    return { id: ++this.count, expires, left: undefined, right: undefined };
  }

  get(tree: Tree, height: number, register: number): Tree {
    let node = tree;
    for (let bit = height - 1; bit >= 0 && node !== UNREAD; bit--)
      node = (register >> bit) & 1 ? node.right! : node.left!;
    return node;
  }

  set(tree: Tree, height: number, register: number, leaf: Tree): Tree {
    if (height === 0) return leaf;
    const { left = UNREAD, right = UNREAD } = tree;
    return (register >> (height - 1)) & 1
      ? this.branch(tree, left, this.set(right, height - 1, register, leaf))
      : this.branch(tree, this.set(left, height - 1, register, leaf), right);
  }

  /** Forgets the values whose last read ended before `time`, so that states which differ only in those become one. */
  expire(tree: Tree, time: number): Tree {
    if (tree.expires >= time) return tree;
    return tree.left ? this.branch(tree, this.expire(tree.left, time), this.expire(tree.right!, time)) : UNREAD;
  }

  /** Clearing the table is safe: a state may only be searched twice. */
  private branch(old: Tree, left: Tree, right: Tree): Tree {
    if (left === UNREAD && right === UNREAD) return UNREAD;
    if (left === old.left && right === old.right) return old;
    const name = `${left.id} ${right.id}`;
    const known = this.branches.get(name);
    if (known) return known;
    if (this.branches.size === MOST_REMEMBERED) this.branches.clear();
    const tree = { id: ++this.count, expires: Math.min(left.expires, right.expires), left, right };
    this.branches.set(name, tree);
    return tree;
  }
}
