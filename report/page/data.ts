import type { Scene } from '../diagram/scene.ts';
import type { Timeline } from '../timeline/bars.ts';

/** What a page hands to its script. */
export interface PageData {
  /** None for a history from elsewhere; two for one schedule on two protocols. */
  readonly scenes: readonly Scene[];
  readonly timeline?: Timeline;
}
