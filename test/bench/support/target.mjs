/** Prints a ratio beside its target, as soon as it is known. */
export function reportRatio(what, measured, ratio, { least, most }) {
  const target = least === undefined ? `at most ${most}` : `at least ${least}`;
  const isMet = least === undefined ? ratio <= most : ratio >= least;
  console.log(`${what}: ${measured}\n  ratio ${ratio.toPrecision(3)}, target ${target}: ${isMet ? 'met' : 'MISSED'}`);
}
