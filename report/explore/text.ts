import { columns, counted, grouped } from '../../history/words.ts';
import type { Exploration, ExploreProgress } from '../../search/explore/explore.ts';
import { NO_ASSUMPTIONS } from '../../sim/legal/assumptions.ts';
import { readTrace } from '../../store/run/trace.ts';
import type { Experiment } from '../../trial/experiment.ts';
import { reportLine } from '../run/text.ts';
import { timeText } from '../soak/phrases.ts';
import { storyOf } from '../story/build.ts';
import { storyLines } from '../story/layout.ts';

/** The line that `--json` prints for a search. */
export function exploreJson({ protocol, spec }: Experiment, exploration: Exploration): object {
  const { schedule: _, steps = null, dir = null, ...fields } = exploration;
  return { protocol: protocol.name, options: spec.options, ...fields, steps, dir };
}

export function exploreProgressText({ states, depth, seconds }: ExploreProgress): string {
  return `depth ${depth}, ${counted(states, 'state')}, ${grouped(states / seconds || 0)} states/s, ${timeText(seconds)}`;
}

/** The verdict, the story of a saved counterexample, and exactly what was covered. */
export function exploreLines(experiment: Experiment, exploration: Exploration): string[] {
  const { dir, violations, checked, checkersLeftOut, states, seconds } = exploration;
  const others = checkersLeftOut > 0 ? `, and the protocol's ${counted(checkersLeftOut, 'other history checker')}` : '';
  return [
    `${experiment.protocol.name}: ${verdictText(exploration)}`,
    ...(dir === undefined ? [] : [...storyLines(storyOf(readTrace(dir), violations)), '']),
    ...columns([
      ['Bounds:', boundsText(experiment, exploration)],
      ...assumptionRows(experiment),
      ['Covered:', `${coverageText(exploration)}; ${counted(states, 'state')} in ${timeText(seconds)}`],
      ['Checked:', checked.join(', ')],
      ['Not checked:', `termination${others}`],
    ]),
    ...(dir === undefined ? [] : [`Saved in ${dir}`, reportLine({ dir })]),
  ];
}

function verdictText({ verdict, complete, reason, steps = 0 }: Exploration): string {
  if (verdict === 'valid') return 'valid, complete. No schedule within these bounds breaks what was checked.';
  if (verdict === 'unknown') return `unknown, because ${reason}.`;
  return complete
    ? `invalid. The shortest schedule that fails has ${counted(steps, 'step')}:`
    : `invalid. This schedule of ${counted(steps, 'step')} fails, but may not be the shortest, because ${reason}:`;
}

function boundsText({ layout }: Experiment, { bounds: { ballots, crashes = 0, operations } }: Exploration): string {
  const sizes = layout.groups.map(({ name, ids }) => `${name} ${ids.length}`);
  const counts = Object.entries({ ballots, operations, crashes }).filter(([, most]) => most !== undefined);
  return [...sizes, ...counts.map(([name, most]) => `${name} ${most}`)].join(', ');
}

/** A line on what was assumed, unless that is the default. */
function assumptionRows({ assumptions: { faults, links } }: Experiment): string[][] {
  if (!links && faults.join() === NO_ASSUMPTIONS.faults.join()) return [];
  return [['Faults:', `${faults.join(', ') || 'none'}${links ? '; links are ordered' : ''}`]];
}

function coverageText({ verdict, complete, depth }: Exploration): string {
  if (complete) return verdict === 'invalid' ? 'every shorter schedule' : 'every schedule, of any length';
  return depth > 0 ? `every schedule of up to ${counted(depth, 'step')}` : 'only some schedules';
}
