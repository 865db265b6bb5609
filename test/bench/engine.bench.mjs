// The simulator against a bare event loop, its growth with nodes and with length, and the command's start-up.
import { fileURLToPath } from 'node:url';
import { columns, grouped } from '../../dist/report/terminal/words.js';
import { MAIN, median, squallJson, timedNode } from './support/command.mjs';

const FLOOR = fileURLToPath(new URL('./support/event-floor.mjs', import.meta.url));
const PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const rows = [['', 'measured', 'ratio', 'target', '']];

function row(what, measured, ratio, { least = 0, most = Infinity }) {
  const target = least > 0 ? `at least ${least}` : `at most ${most}`;
  rows.push([what, measured, ratio.toFixed(3), target, ratio >= least && ratio <= most ? 'met' : 'MISSED']);
}

function soakRate(protocol, seeds, ...flags) {
  const { events, seconds } = squallJson('soak', protocol, '--workers=1', `--seeds=${seeds}`, ...flags);
  return events / seconds;
}

const floorRate = () => Number(timedNode([FLOOR]).stdout);
let before = floorRate();
for (const [protocol, least] of [
  ['paxos-three-field', 1 / 4],
  ['scylla-paxos', 1 / 8],
  ['raft', 1 / 8],
]) {
  const { events, seconds } = squallJson('soak', protocol, '--workers=1', '--for=15s');
  // Before and after, since a shared machine's speed drifts.
  const after = floorRate();
  const [rate, floor] = [events / seconds, (before + after) / 2];
  const measured = `${grouped(rate)} events/s against the bare loop's ${grouped(floor)}`;
  row(`soak ${protocol}, one worker`, measured, rate / floor, { least });
  before = after;
}

for (const protocol of ['paxos-three-field', 'scylla-paxos']) {
  const [few, many] = [soakRate(protocol, 20_000, '--nodes=5'), soakRate(protocol, 2000, '--nodes=50')];
  const measured = `${Math.round(1e9 / many)} ns against ${Math.round(1e9 / few)} ns`;
  row(`${protocol}: an event at 50 nodes against 5`, measured, few / many, { most: 2 });
}

const [short, long] = ['10m', '100m'].map((duration) => {
  const args = ['run', 'paxos-three-field', '--seed=1', `--duration=${duration}`, '--max-steps=1e8', '--json'];
  const { seconds, stdout, stderr } = timedNode(['--import', PEAK_MEMORY, MAIN, ...args]);
  return { seconds, text: `${grouped(JSON.parse(stdout).steps)} steps, ${seconds.toFixed(1)} s, ${stderr >> 10} MB` };
});
row('a recorded run ten times as long', `${long.text} against ${short.text}`, long.seconds / short.seconds, {
  most: 12,
});

const startSeconds = (args) => median(Array.from({ length: 7 }, () => timedNode(args).seconds));
const yargs = startSeconds(['--input-type=module', '-e', `import '${import.meta.resolve('yargs')}'`]);
rows.push(['Node, loading yargs', `${Math.round(1000 * yargs)} ms`]);
for (const args of [['--help'], ['run', 'paxos-three-field', '--seed', '1']]) {
  const seconds = startSeconds([MAIN, ...args]);
  row(`squall ${args.join(' ')}`, `${Math.round(1000 * seconds)} ms`, seconds / yargs, { most: 3 });
}
console.log(columns(rows).join('\n'));
