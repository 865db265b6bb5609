import type { Reports } from '../../store/soak/folder.ts';
import { writeReport } from '../run/page.ts';
import { soakHtml } from './html.ts';
import { soakJunit } from './junit.ts';
import { soakMarkdown } from './markdown.ts';

/** Everything that the command line draws from a soak. */
export const SOAK_REPORTS: Reports = {
  files: { 'summary.html': soakHtml, 'summary.md': soakMarkdown, 'junit.xml': soakJunit },
  decorate: writeReport,
};
