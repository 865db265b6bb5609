import type { Scene } from '../diagram/scene.ts';
import type { Timeline } from '../timeline/bars.ts';

/** What a page hands to its script. */
export interface PageData {
  /** A run has one scene, a history from elsewhere none, and one schedule on two protocols two. */
  readonly scenes: readonly Scene[];
  readonly timeline?: Timeline;
}
