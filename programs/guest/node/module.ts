import { Module } from '../runtime/commonjs.ts';
import { isBuiltin } from '../runtime/link.ts';
import { createRequire } from '../runtime/loader.ts';

/** The list is that of Node 20, whichever Node runs Squall. */
const BUILTIN_MODULES = `_http_agent _http_client _http_common _http_incoming _http_outgoing _http_server
  _stream_duplex _stream_passthrough _stream_readable _stream_transform _stream_wrap
  _stream_writable _tls_common _tls_wrap assert assert/strict async_hooks buffer child_process
  cluster console constants crypto dgram diagnostics_channel dns dns/promises domain events fs
  fs/promises http http2 https inspector inspector/promises module net os path path/posix
  path/win32 perf_hooks process punycode querystring readline readline/promises repl stream
  stream/consumers stream/promises stream/web string_decoder sys timers timers/promises tls
  trace_events tty url util util/types v8 vm wasi worker_threads zlib`;

const wrapper = ['(function (exports, require, module, __filename, __dirname) { ', '\n});'];

export const moduleModule = Object.assign(Module, {
  Module,
  builtinModules: BUILTIN_MODULES.split(/\s+/),
  createRequire,
  isBuiltin: (name: unknown) => typeof name === 'string' && isBuiltin(name),
  globalPaths: [],
  _pathCache: Object.create(null),
  wrapper,
  wrap: (script: string) => `${wrapper[0]}${script}${wrapper[1]}`,
  /** Node finds source maps only when it is started with a flag. */
  findSourceMap() {},
  syncBuiltinESMExports: () => require('../runtime/es-modules').refreshBuiltins(),
});
