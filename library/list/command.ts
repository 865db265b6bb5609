/** What `squall list` does: names the built-in protocols and their flaws. */
export { listProtocols } from '../../search/trial/load/load-protocol.ts';
