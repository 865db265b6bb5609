// Programs that share a counter under a lease. The flaw shows only if a write is held up while another client passes.
import { clientWorkload, defineProtocol, program } from '../../../../dist/index.js';

const here = (file) => new URL(file, import.meta.url);

/** With `isService`, the store is declared to be a service, as a real database would be. */
export async function leasedCounter({ isFenced = false, isService = false } = {}) {
  const store = await program(here('./store.cjs'));
  const actor = isService ? { ...store, hosting: { ...store.hosting, isService } } : store;
  return defineProtocol({
    name: isFenced ? 'lease' : 'lease+unfenced',
    roles: {
      apis: { count: 2, actor: await program(here('./client.cjs'), { args: isFenced ? ['fenced'] : [] }) },
      stores: { count: 1, immune: true, id: () => 'store', actor },
    },
    workload: clientWorkload({ model: 'counter' }),
  });
}
