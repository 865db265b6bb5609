// Decides a small history by trying every order of commits. It knows nothing of dependencies or cycles.
// A state has a string for each key: a list's one-letter elements, or a register's value.

export function isAllowed({ transactions, keyCount, isList }, model) {
  const candidates = transactions.filter(({ type }) => type !== 'fail');
  const answered = transactions.filter(({ type }) => type === 'ok');
  const states = [Array(keyCount).fill('')];
  const placed = new Set();
  const write = (old, value) => (isList ? old + value : value);

  function runsOn(state, { type, steps }) {
    const view = [...state];
    return steps.every(({ isRead, key, value }) => {
      if (!isRead) view[key] = write(view[key], value);
      return !isRead || type !== 'ok' || view[key] === value;
    });
  }

  function readsCommitted({ type, steps }) {
    const own = [];
    return steps.every(({ isRead, key, value }) => {
      if (!isRead) own[key] = write(own[key] ?? states.at(-1)[key], value);
      if (!isRead || type !== 'ok') return true;
      return own[key] === undefined ? states.some((state) => state[key] === value) : own[key] === value;
    });
  }

  function mayCommit(one) {
    const now = states.at(-1);
    if (model === 'read-uncommitted') return true;
    if (model === 'read-committed') return readsCommitted(one);
    if (model === 'snapshot-isolation') {
      const isUnchanged = (snapshot) => one.steps.every(({ isRead, key }) => isRead || snapshot[key] === now[key]);
      return states.some((snapshot) => isUnchanged(snapshot) && runsOn(snapshot, one));
    }
    const isEarly =
      model === 'strict-serializable' && answered.some((other) => other.end < one.start && !placed.has(other));
    return !isEarly && runsOn(now, one);
  }

  // A dirty read may show any write, but what it shows of committed appends is a prefix of the final list.
  function isDirtyRead({ key, value }) {
    const writes = ({ steps }, element) =>
      steps.some((step) => !step.isRead && step.key === key && step.value === element);
    const elements = [...value];
    if (new Set(elements).size < elements.length) return false;
    if (!elements.every((element) => transactions.some((one) => writes(one, element)))) return false;
    const final = states.at(-1)[key];
    return !isList || final.startsWith(elements.filter((element) => final.includes(element)).join(''));
  }

  function search() {
    if (answered.every((one) => placed.has(one))) {
      if (model !== 'read-uncommitted') return true;
      return answered.every(({ steps }) => steps.every((step) => !step.isRead || isDirtyRead(step)));
    }
    for (const one of candidates) {
      if (placed.has(one) || !mayCommit(one)) continue;
      const next = [...states.at(-1)];
      for (const { isRead, key, value } of one.steps) if (!isRead) next[key] = write(next[key], value);
      states.push(next);
      placed.add(one);
      if (search()) return true;
      states.pop();
      placed.delete(one);
    }
    return false;
  }
  return search();
}
