/** What `squall worker` does: runs seeds from a Redis queue for a soak elsewhere, until it is stopped. */
export { serve as serveQueue } from '../../search/pool/queue/serve.ts';
