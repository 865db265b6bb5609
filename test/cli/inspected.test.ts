/** `squall debug` and `soak --coverage`, on a program and an actor in TypeScript, CommonJS and ES modules. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { loadProtocol, run } from 'squall-sim';
import { expect, test, vi } from 'vitest';
import WebSocket from 'ws';
import { merge } from '../../dist/search/soak/merge.js';
import { readTrace } from '../../dist/store/run/trace.js';
import { PATIENCE_MS, resultsIn, until, workspace } from '../search/soak/support.ts';

vi.setConfig({ testTimeout: PATIENCE_MS });

const fixture = (name) => fileURLToPath(new URL(`./fixtures/inspected/${name}`, import.meta.url));
const PROTOCOL = fixture('protocol.ts');

/** The numbers of a fixture's lines that have a text. */
function linesWith(name: string, text: string): number[] {
  return readFileSync(fixture(name), 'utf8')
    .split('\n')
    .flatMap((line, at) => (line.includes(text) ? at + 1 : []));
}

async function attach(address: string) {
  const socket = new WebSocket(address);
  await once(socket, 'open');
  const heard = [];
  socket.on('message', (data) => heard.push(JSON.parse(String(data))));
  const events = (name) => heard.filter(({ method }) => method === name).map(({ params }) => params);
  let [sent, pauses] = [0, 0];
  async function send(method, params = {}) {
    const id = ++sent;
    socket.send(JSON.stringify({ id, method, params }));
    return (await until(() => heard.find((message) => message.id === id))).result;
  }
  /** Waits for the next pause, and gives its line and the value of an expression there. */
  async function paused(expression) {
    const { callFrames } = await until(() => events('Debugger.paused')[pauses]);
    pauses++;
    const [{ callFrameId, location }] = callFrames;
    const { result } = await send('Debugger.evaluateOnCallFrame', { callFrameId, expression, returnByValue: true });
    return { line: location.lineNumber + 1, value: result.value };
  }
  return { send, events, paused, socket };
}

/** Finds a line of a source through a script's map, as a debugger does. */
function locate(scripts, name: string, line: number) {
  const source = pathToFileURL(fixture(name)).href;
  for (const { scriptId, sourceMapURL, endLine } of scripts.filter((script) =>
    script.sourceMapURL?.startsWith('data:'),
  )) {
    const payload = JSON.parse(Buffer.from(sourceMapURL.split(',')[1], 'base64').toString());
    if (!payload.sources.includes(source)) continue;
    expect(payload.sourcesContent[payload.sources.indexOf(source)]).toBe(readFileSync(fixture(name), 'utf8'));
    const map = new SourceMap(payload);
    for (let lineNumber = 0; lineNumber < endLine; lineNumber++) {
      const { originalSource, originalLine } = map.findEntry(lineNumber, 999);
      if (originalSource === source && originalLine === line - 1) return { scriptId, lineNumber };
    }
  }
  throw new Error(`No script has ${name}:${line}.`);
}

test.concurrent('a debugger stops before the chosen step, and then at breakpoints in the sources', async (context) => {
  const { cwd, start } = workspace(context);
  const faults = { only: [], strategy: 'classic' };
  const failed = await run(await loadProtocol(PROTOCOL), { seed: 1, faults, out: join(cwd, 'run') });
  const trace = [...readTrace(join(cwd, 'run'))];
  const { step } = trace.filter(({ event }) => event === 'request')[1];
  const ticks = trace.filter((event) => event.event === 'timer' && event.step > step).length;
  const { output, ended } = start(['debug', 'run', '--step', `${step}`, '--port', '0'], {
    SQUALL_HANG_SECONDS: '0.01',
  });
  const [address] = await until(() => /ws:\/\/127\.0\.0\.1:\S+(?=\s)/.exec(output.stderr));
  const { send, events, paused, socket } = await attach(address);
  await send('Debugger.enable');
  const [asked, odd] = [linesWith('server.ts', '// asked')[0], linesWith('server.ts', 'throw new')[0]];
  const byUrl = (name, line) =>
    send('Debugger.setBreakpointByUrl', { url: pathToFileURL(fixture(name)).href, lineNumber: line - 1 });
  const byMap = (name, line) =>
    send('Debugger.setBreakpoint', { location: locate(events('Debugger.scriptParsed'), name, line) });
  const first = [await byUrl('server.ts', asked), await byUrl('counter.cjs', linesWith('counter.cjs', '// asked')[0])];
  await send('Runtime.runIfWaitingForDebugger');
  expect(await paused('[step, node]')).toMatchObject({ value: [step, 's1'] });

  // Chrome hides the scripts of any other context.
  const own = events('Debugger.scriptParsed').filter(({ url }) => url.includes('/inspected/'));
  expect(own.map((script) => script.executionContextAuxData.isDefault)).toEqual([true, true, true, true]);

  const resumed = async (expression) => (await send('Debugger.resume')) && paused(expression);
  expect(await resumed('before')).toMatchObject({ value: 1 });
  expect(await resumed('[serial, LIMIT, label.prefix]')).toEqual({ line: asked, value: [2, 4, 'id'] });
  for (const { breakpointId } of first) await send('Debugger.removeBreakpoint', { breakpointId });
  await byMap('server.ts', odd);
  await byMap('protocol.ts', linesWith('protocol.ts', '// ticks')[0]);
  const later = [];
  while (later.length < ticks + 1)
    later.push((await resumed('typeof state === "object" ? state.count : "call " + serial')).value);
  expect(ticks).toBeGreaterThan(0);
  expect(later.sort()).toEqual([...[0, 1, 2].slice(-ticks), 'call 3']);

  socket.send(JSON.stringify({ id: 0, method: 'Debugger.resume' }));
  const { status, stdout, stderr } = await ended;
  expect([status, events('Debugger.paused').length]).toEqual([1, 4 + ticks]);
  expect(stdout).toContain(failed.violations[0].message);
  expect(stderr).toMatch(/s1, step \d+: Error: odd/);
  // The program's answers hold stack traces, so this also shows that those are as they were.
  expect(stderr).not.toContain('not the run');
});

test.concurrent('coverage counts what ran, changes no run, and adds up over shards', async (context) => {
  const { cwd, squall } = workspace(context);
  const soak = (...flags) =>
    squall(['soak', PROTOCOL, '--faults=none', '--seeds=2', '--workers=1', '--set=limit=0', ...flags]);
  const [{ stdout }] = await Promise.all([
    soak('--coverage', '--shard=1/2', '--out=1'),
    soak('--coverage', '--shard=2/2', '--out=2'),
    soak('--out=plain'),
  ]);
  merge({ parts: ['1', '2'].map((part) => join(cwd, part)), out: join(cwd, 'merged') });
  const [{ coverage, ...measured }] = resultsIn(join(cwd, 'merged'));
  expect([coverage.runs, measured]).toEqual([2, ...resultsIn(join(cwd, 'plain'))]);

  const record = (name, dir = 'merged') =>
    readFileSync(join(cwd, dir, 'lcov.info'), 'utf8')
      .split('end_of_record')
      .find((one) => one.includes(`SF:${fixture(name)}\n`));
  const counts = (name, text, dir?) =>
    linesWith(name, text).map((line) => Number(new RegExp(`^DA:${line},(\\d+)`, 'm').exec(record(name, dir))[1]));
  const [[asked], [odd]] = [counts('counter.cjs', '// asked'), counts('server.ts', '// odd')];
  expect(asked).toBe(counts('counter.cjs', '// asked', '1')[0] + counts('counter.cjs', '// asked', '2')[0]);
  expect(counts('server.ts', '// asked')).toEqual([asked, asked]);
  expect(counts('server.ts', '// odd')).toEqual([odd, odd]);
  expect([odd > 0, odd < asked, counts('protocol.ts', '// ticks')[0] > 0]).toEqual([true, true, true]);
  expect(['server.ts', 'counter.cjs', 'protocol.ts'].flatMap((name) => counts(name, '// never'))).toEqual([0, 0, 0, 0]);
  expect(record('server.ts')).not.toContain(`DA:${linesWith('server.ts', 'interface')[0]},`);
  expect(record('server.ts')).toContain(`FNDA:${asked},request\n`);
  const [branch] = linesWith('server.ts', 'if (parity');
  expect(record('server.ts')).toMatch(
    new RegExp(`BRDA:${branch},\\d+,0,${odd}\nBRDA:${branch},\\d+,1,${asked - odd}\n`),
  );
  const handlers = [
    [".on('error'", "'error' listener"],
    ['.catch(', '.catch'],
    ['catch {', 'catch'],
  ];
  const places = handlers.map(([text, kind]) => `${fixture('server.ts')}:${linesWith('server.ts', text)[0]} (${kind})`);
  expect(stdout).toContain(`Error handlers that never ran: ${places.join(', ')}\n`);
});
