/** What Node 22 and 24 added to Node 20, which is the version that a program is told it runs on. */

/**
 * Packages test for these and do without them, so they stay absent. A program that uses one without a test is refused
 * when the error goes uncaught.
 */
export const TESTED_FOR =
  /^(.*zstd.*|WebSocket|CloseEvent|navigator|URLPattern|(local|session)?Storage|Iterator|getCallSites?|(enable|flush)CompileCache|getCompileCacheDir|registerHooks|stripTypeScriptTypes|isFloat16Array|finalization)$/i;

/** The other functions, by module. Each is refused when it is called, unless the guest has it. */
export const ADDED_LATER: Readonly<Record<string, string>> = {
  assert: 'partialDeepStrictEqual Assert',
  'assert/strict': 'partialDeepStrictEqual Assert',
  crypto: 'argon2 argon2Sync randomUUIDv7 encapsulate decapsulate',
  dns: 'resolveTlsa',
  'dns/promises': 'resolveTlsa',
  fs: 'glob globSync mkdtempDisposableSync Utf8Stream',
  'fs/promises': 'glob mkdtempDisposable',
  http: 'MessageEvent setGlobalProxyFromEnv',
  module: 'findPackageJSON getSourceMapsSupport setSourceMapsSupport',
  perf_hooks: 'eventLoopUtilization timerify',
  process: 'threadCpuUsage execve ref unref',
  'stream/consumers': 'bytes',
  url: 'fileURLToPathBuffer',
  util: 'getSystemErrorMessage diff setTraceSigInt convertProcessSignalToExitCode',
};
