export const NO_DENO = 'Deno is not supported: Squall runs only programs for Node.js.';
