// How the simulator's cost grows with nodes and with a run's length, and how long the command takes to start.
import { grouped } from '../../dist/history/words.js';
import { MAIN, median, squallJson, timedNode } from './support/command.mjs';
import { reportRatio } from './support/target.mjs';

const PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

function soakRate(protocol, seeds, ...flags) {
  const { events, seconds } = squallJson('soak', protocol, '--workers=1', `--seeds=${seeds}`, ...flags);
  return events / seconds;
}

for (const protocol of ['paxos-three-field', 'scylla-paxos']) {
  const [few, many] = [soakRate(protocol, 20_000, '--nodes=5'), soakRate(protocol, 2000, '--nodes=50')];
  const measured = `${Math.round(1e9 / many)} ns against ${Math.round(1e9 / few)} ns`;
  reportRatio(`${protocol}: an event at 50 nodes against 5`, measured, few / many, { most: 2 });
}

const [short, long] = ['10m', '100m'].map((duration) => {
  const args = ['run', 'paxos-three-field', '--seed=1', `--duration=${duration}`, '--max-steps=1e8', '--json'];
  const { seconds, stdout, stderr } = timedNode(['--import', PEAK_MEMORY, MAIN, ...args]);
  return {
    seconds,
    text: `${grouped(JSON.parse(stdout).steps)} steps, ${seconds.toFixed(1)} s, ${stderr.trim().split('\n').at(-1) >> 10} MB`,
  };
});
reportRatio('a recorded run ten times as long', `${long.text} against ${short.text}`, long.seconds / short.seconds, {
  most: 12,
});

const startSeconds = (args) => median(Array.from({ length: 7 }, () => timedNode(args).seconds));
const yargs = startSeconds(['--input-type=module', '-e', `import '${import.meta.resolve('yargs')}'`]);
console.log(`Node, loading yargs: ${Math.round(1000 * yargs)} ms`);
for (const args of [['--help'], ['run', 'paxos-three-field', '--seed', '1']]) {
  const seconds = startSeconds([MAIN, ...args]);
  reportRatio(`squall ${args.join(' ')}`, `${Math.round(1000 * seconds)} ms`, seconds / yargs, { most: 3 });
}
