/** `net.BlockList` and `net.SocketAddress`, as stand-ins for Node's own. */

import { borrowFrom, constructReal, forward, standInFor } from '../../realm/borrow.ts';
import { host } from '../../runtime/host.ts';

const real = host.builtin('net');

export class SocketAddress {
  constructor(...values: unknown[]) {
    constructReal(this, real.SocketAddress, values);
  }

  static isSocketAddress(value: unknown): boolean {
    return value instanceof SocketAddress;
  }
}
forward(SocketAddress.prototype, ['toJSON'], ['address', 'port', 'family', 'flowlabel']);
standInFor(real.SocketAddress, SocketAddress.prototype);
Object.assign(SocketAddress, borrowFrom(real.SocketAddress as object, ['parse']));

export class BlockList {
  constructor() {
    constructReal(this, real.BlockList, []);
  }

  static isBlockList(value: unknown): boolean {
    return value instanceof BlockList;
  }
}
forward(BlockList.prototype, ['addAddress', 'addRange', 'addSubnet', 'check'], ['rules']);
