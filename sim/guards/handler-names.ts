/** Finds an actor's misspelt handlers. A method such as `time` may be a helper, until a timer fires and nothing takes it. */
import { InputError } from '../../history/input-error.ts';
import { resembles } from '../../history/nearest.ts';
import { changesNothing, checkMembers, memberNames } from '../../history/unknown-keys.ts';
import type { Actor } from '../api/actor.ts';

const OCCASIONS = { message: 'is sent messages', timer: 'sets a timer', request: 'is given requests' } as const;

const PREFIX = /^(on|handle)_?/i;

type Handler = keyof typeof OCCASIONS;

/** Gives a stand-in for each handler that is absent while a method resembles it. A call of one refuses the actor. */
export function misspeltHandlers(role: string, actor: Actor): Partial<Record<Handler, () => never>> {
  checkMembers(`The actor of "${role}"`, actor, { snapshot: changesNothing, ballotOf: changesNothing });
  const standIns: Partial<Record<Handler, () => never>> = {};
  for (const handler of (Object.keys(OCCASIONS) as Handler[]).filter((name) => !actor[name])) {
    const lookalike = memberNames(actor).find(
      (name) => resembles(name.replace(PREFIX, ''), handler) && typeof Reflect.get(actor, name) === 'function',
    );
    if (lookalike === undefined) continue;
    if (Object.hasOwn(actor, lookalike) && new RegExp(`^(on|handle)${handler}s?$`, 'i').test(lookalike)) {
      throw new InputError(`The actor of "${role}" has "${lookalike}", which is never called. Name it "${handler}".`);
    }
    standIns[handler] = () => {
      throw new InputError(
        `The actor of "${role}" ${OCCASIONS[handler]}, but has no handler for that, only "${lookalike}". Did you mean "${handler}"?`,
      );
    };
  }
  return standIns;
}
