/** The `os` module. Every node is the same small Linux machine. */

import { borrow } from '../realm/borrow.ts';
import { host } from '../runtime/host.ts';

const MEMORY_BYTES = 2 ** 32;
const { network } = host;

function networkInterfaces(): object {
  const entry = (address: string, bits: number, netmask: string, mac: string): object => {
    const [family, internal] = [address.includes(':') ? 'IPv6' : 'IPv4', address !== network?.address];
    return { address, netmask, family, mac, internal, cidr: `${address}/${bits}` };
  };
  const none = '00:00:00:00:00:00';
  const lo = [
    entry('127.0.0.1', 8, '255.0.0.0', none),
    { ...entry('::1', 128, `${'ffff:'.repeat(7)}ffff`, none), scopeid: 0 },
  ];
  if (!network) return { lo };
  const mac = ['02', '42', ...network.address.split('.').map((part) => Number(part).toString(16).padStart(2, '0'))];
  return { lo, eth0: [entry(network.address, 16, '255.255.0.0', mac.join(':'))] };
}

export const osModule = {
  ...borrow('os', ['constants']),
  EOL: '\n',
  devNull: '/dev/null',
  hostname: () => network?.hostname ?? 'localhost',
  networkInterfaces,
  platform: () => 'linux',
  type: () => 'Linux',
  release: () => '0.0.0',
  version: () => '#1',
  arch: () => 'x64',
  machine: () => 'x86_64',
  endianness: () => 'LE',
  tmpdir: () => '/tmp',
  homedir: () => '/',
  userInfo: () => ({ uid: 1000, gid: 1000, username: 'node', homedir: '/', shell: null }),
  cpus: () => [{ model: 'Simulated', speed: 1000, times: { user: 0, nice: 0, sys: 0, idle: 0, irq: 0 } }],
  availableParallelism: () => 1,
  totalmem: () => MEMORY_BYTES,
  freemem: () => MEMORY_BYTES / 2,
  loadavg: () => [0, 0, 0],
  uptime: () => host.uptimeMs() / 1000,
  getPriority: () => 0,
  setPriority() {},
};
