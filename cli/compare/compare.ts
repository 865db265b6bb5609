/** What `squall compare` does: runs the same seeds on each protocol, and then explains the first failure. */
import { compareLines } from '../../report/compare/text.ts';
import { resultJson } from '../../report/soak/phrases.ts';
import { Progress } from '../../report/soak/progress.ts';
import { withPool } from '../../search/pool/pool.ts';
import { compareIn } from '../../search/soak/compare.ts';
import { planOf } from '../../search/soak/plan.ts';
import { loadVariants } from '../../search/soak/variants.ts';
import { type Flags, folderOf } from '../flags.ts';
import { print, printJson, warn } from '../output.ts';
import { searchOf } from '../search-flags.ts';
import { explainFirstFailure } from './first-failure.ts';

export async function compare(flags: Flags): Promise<void> {
  const search = searchOf(flags);
  const isVaried = search.optionSets!.length > 1;
  const out = folderOf(flags);
  const plan = planOf(search);
  await withPool(search.workers, async (pool) => {
    const variants = await loadVariants([...new Set(search.protocols)], search, search.optionSets);
    const progress = new Progress(process.stderr);
    const comparing = compareIn(pool, variants, plan, (soFar) => progress.show(soFar, plan));
    const results = await comparing.finally(() => progress.clear());
    const twice = search.protocols.find((source, at) => search.protocols.indexOf(source) < at);
    if (twice !== undefined && !isVaried) {
      warn(`${twice} is listed twice, and has one column. For more, repeat an option: --set NAME=A --set NAME=B`);
    }
    // The table comes first, since shrinking may take a minute more.
    if (!flags.json) print(compareLines(results));
    const failure = !flags.json || out !== undefined ? await explainFirstFailure(pool, results, out) : undefined;
    if (flags.json) {
      for (const one of results) printJson(resultJson(one, one === failure?.of ? failure.dir : undefined));
    } else if (failure) print(['', ...failure.lines]);
  });
}
