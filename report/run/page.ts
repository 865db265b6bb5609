/** A run's report.html, made from the files in its folder. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gravest } from '../../checkers/gravity.ts';
import { counted, grouped } from '../../history/words.ts';
import { RUN_FILES } from '../../store/run/folder.ts';
import { readRunHistory } from '../../store/run/history.ts';
import { readOrdering } from '../../store/run/order.ts';
import type { RunRecord } from '../../store/run/record.ts';
import { type Excerpt, focusOf } from '../diagram/excerpt.ts';
import { type DrawOptions, openRecording, scenesOf } from '../diagram/scenes.ts';
import { stepAddress, withStepLinks } from '../diagram/step-links.ts';
import { html } from '../page/html/markup.ts';
import { reportPage } from '../page/page.ts';
import type { Timeline } from '../timeline/bars.ts';
import { timelineOf } from '../timeline/build.ts';
import type { JoinedOperation } from '../timeline/operations.ts';

const MOST_STEPS = 2000;
const ORIGINS = { seed: '', replay: 'replayed', shrink: 'shrunk', explore: 'found by exhaustive search' };

/** Writes report.html into a run's folder, from the files there. It can serve as a `Destination`'s `decorate`. */
export function writeReport(dir: string, options: DrawOptions = {}): void {
  writeFileSync(join(dir, RUN_FILES.report), runPage(dir, options));
}

export function runPage(dir: string, options: DrawOptions): string {
  const recording = openRecording(dir);
  const { scenes, excerpt, contrast } = scenesOf(recording, MOST_STEPS, options);
  const shown = scenes[0]!.excerpt;
  return reportPage({
    name: recording.name,
    about: aboutText(recording),
    judgement: recording,
    remarks: [
      contrast && html`<p>${withStepLinks(contrast.text, stepAddress(scenes[0]!))}</p>`,
      shown && html`<p class="faint">${shown} <code>squall report --around STEP</code> draws others.</p>`,
    ],
    placeOf: (member) => `client ${member.process}`,
    scenes,
    timeline: runTimeline(dir, recording, excerpt),
  });
}

function aboutText({ seed, origin, steps }: RunRecord): string {
  return [seed !== undefined && `seed ${seed}`, ORIGINS[origin], counted(steps, 'step')].filter(Boolean).join(', ');
}

function runTimeline(dir: string, { violations }: RunRecord, { stepOf }: Excerpt): Timeline | undefined {
  const ordering = readOrdering(dir);
  const locate = ({ invoke, asked, answered }: JoinedOperation) => {
    const times = [asked, answered].flatMap((line) => (line ? grouped(line.time ?? 0) : []));
    return { place: `${times.join(' to ')} ms at ${asked.node}`, step: stepOf(invoke) };
  };
  const focus = ordering.explanation?.culprit.complete ?? focusOf(gravest(violations)).position;
  return timelineOf(readRunHistory(dir), { ...ordering, caller: 'client', violations, focus, locate });
}
