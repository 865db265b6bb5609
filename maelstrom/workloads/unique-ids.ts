import { checkUniqueIds } from '../../checkers/jepsen/unique-ids.ts';
import { satisfying } from '../schema.ts';
import { anySuccess, type MaelstromWorkload } from './workload.ts';

export function uniqueIds(): MaelstromWorkload {
  return {
    generator: () => () => ({ f: 'generate' }),
    client: () =>
      function* () {
        return (yield { type: 'generate' }).id;
      },
    replies: { generate_ok: { id: satisfying('an id', (id) => id !== null) } },
    reusesClients: true,
    checkers: [(history) => checkUniqueIds(history, { independent: false })],
    progress: anySuccess('generated an id'),
  };
}
