import type { Reports } from '../search/soak/folder.ts';
import { writeReport } from './page/write.ts';
import { soakHtml } from './soak-html.ts';
import { soakJunit } from './soak-junit.ts';
import { soakMarkdown } from './soak-markdown.ts';

/** Everything that the command line draws from a soak. */
export const SOAK_REPORTS: Reports = {
  files: { 'summary.html': soakHtml, 'summary.md': soakMarkdown, 'junit.xml': soakJunit },
  decorate: writeReport,
};
