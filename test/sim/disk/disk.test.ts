import { expect, test } from 'vitest';
import { Disk } from '../../../sim/disk/disk.ts';
import { Random } from '../../../sim/random.ts';

test.each([0, 0.01, 0.3])('a disk agrees with two maps, when a share of %d of its calls are reads', (readShare) => {
  const [disk, random] = [new Disk(), new Random(1)];
  let [synced, latest] = [new Map(), new Map()];
  for (let call = 0; call < 3000; call++) {
    const key = `k${random.below(40)}`;
    if (random.chance(readShare)) expect(disk.read(key)).toEqual(latest.get(key));
    else if (random.chance(0.6)) {
      const value = random.chance(0.1) ? undefined : { call };
      disk.write(key, value);
      latest.set(key, value);
    } else if (random.chance(0.9)) {
      disk.sync();
      synced = new Map(latest);
    } else {
      disk.keepOnly([]);
      latest = new Map(synced);
    }
  }
  expect([...disk.synced]).toEqual([...synced]);
});
