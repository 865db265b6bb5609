/** The errors that the test helpers throw. Each has a heading, the story of the run, and advice on what to do next. */
import { frameLines } from '../../report/story/layout.ts';
import { terminalText } from '../../report/terminal/terminal-text.ts';
import type { Run } from '../types.ts';

/** What a test throws for a run that is not valid. */
export function failureOf(heading: string, run: Run, advice: readonly string[] = []): Error {
  const paragraphs = [terminalText(heading), bodyOf(run), advice.map(terminalText).join('\n')];
  return new Error(paragraphs.filter(Boolean).join('\n\n'));
}

/** A determinism violation gets its stack instead of a story: the steps before a call of Math.random explain nothing. */
function bodyOf(run: Run): string {
  const mistake = run.violations.find(({ property }) => property === 'determinism');
  return mistake ? [mistake.message, ...frameLines(mistake.stack)].map(terminalText).join('\n') : run.story();
}

/** A phrase such as `breaks agreement and validity`, or `cannot be judged: no step was taken`. */
export function verdictText({ violations, reason }: Run): string {
  const properties = [...new Set(violations.map(({ property }) => property))];
  if (properties.length === 0) return `cannot be judged: ${reason}`;
  return properties.join() === 'exception' ? 'ends in an exception' : `breaks ${properties.join(' and ')}`;
}
