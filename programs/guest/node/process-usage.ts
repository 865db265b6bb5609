/** What `process` tells of the machine and of its own use of it. Work takes no time or memory, so most of it is fixed. */
import { host } from '../runtime/host.ts';
import { referenced } from './timers.ts';

const MEMORY = { rss: 2 ** 26, heapTotal: 2 ** 25, heapUsed: 2 ** 24, external: 0, arrayBuffers: 0 };
const COUNTERS = `sharedMemorySize unsharedDataSize unsharedStackSize minorPageFault majorPageFault swappedOut fsRead fsWrite
  ipcSent ipcReceived signalsCount voluntaryContextSwitches involuntaryContextSwitches`;

const cpuUsage = (): object => ({ user: 0, system: 0 });

export const usage = {
  memoryUsage: Object.assign(() => ({ ...MEMORY }), { rss: () => MEMORY.rss }),
  cpuUsage,
  threadCpuUsage: cpuUsage,
  resourceUsage: () => ({
    userCPUTime: 0,
    systemCPUTime: 0,
    maxRSS: MEMORY.rss / 1024,
    ...Object.fromEntries(COUNTERS.split(/\s+/).map((name) => [name, 0])),
  }),
  constrainedMemory: () => 0,
  availableMemory: (): number => require('node:os').freemem(),
  getActiveResourcesInfo: () => Object.entries(referenced).flatMap(([kind, count]) => Array(count).fill(kind)),
  _getActiveHandles: () => [],
  _getActiveRequests: () => [],
};

/** Packages read the report to learn which C library the machine has. */
export function createReport(): object {
  return {
    directory: '',
    filename: '',
    signal: 'SIGUSR2',
    compact: false,
    excludeNetwork: false,
    reportOnFatalError: false,
    reportOnSignal: false,
    reportOnUncaughtException: false,
    writeReport: () => host.refuse('process.report.writeReport', 'Use process.report.getReport.'),
    getReport: () => ({
      header: {
        event: 'JavaScript API',
        trigger: 'GetReport',
        processId: process.pid,
        cwd: process.cwd(),
        commandLine: [...process.argv],
        nodejsVersion: process.version,
        glibcVersionRuntime: '2.36',
        glibcVersionCompiler: '2.28',
        wordSize: 64,
        arch: process.arch,
        platform: process.platform,
        componentVersions: { ...process.versions },
        osName: 'Linux',
      },
      javascriptHeap: { totalMemory: MEMORY.heapTotal, usedMemory: MEMORY.heapUsed },
      resourceUsage: { rss: MEMORY.rss },
      libuv: [],
      workers: [],
      environmentVariables: { ...process.env },
      sharedObjects: [],
    }),
  };
}
