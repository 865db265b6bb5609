/** Named tables of counts. A histogram is one whose keys are numbers. Those of several runs are simply added. */
export type Measurements = Readonly<Record<string, Readonly<Record<string, number>>>>;

export function addMeasurements(a: Measurements | undefined, b: Measurements | undefined): Measurements | undefined {
  if (!a || !b) return a ?? b;
  const sums = { ...a };
  for (const [name, table] of Object.entries(b)) {
    const sum = { ...a[name] };
    for (const [key, count] of Object.entries(table)) sum[key] = (sum[key] ?? 0) + count;
    sums[name] = sum;
  }
  return sums;
}
