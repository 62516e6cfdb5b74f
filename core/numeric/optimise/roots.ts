// The root of a function of one variable, by the textbook secant within a bracket: x = b - f(b) (b
// - a) / (f(b) - f(a)).
/**
 * Where `f` crosses 0 between two points; undefined if it has the same sign at both. Regula falsi
 * (the Illinois variant), bisecting whenever that is slow, so steps and infinite values do no harm.
 * `tolerance` is relative to the first bracket.
 */
export function findRoot(
  f: (x: number) => number,
  a: number,
  b: number,
  tolerance = 1e-13,
): number | undefined {
  let [atA, atB] = [f(a), f(b)];
  if (atA === 0 || atB === 0) return atA === 0 ? a : b;
  if (!(Math.sign(atA) * Math.sign(atB) < 0)) return undefined;
  const goal = tolerance * Math.abs(b - a);
  for (let step = 1, checked = Math.abs(b - a); Math.abs(b - a) > goal && step < 400; step++) {
    const slow = step % 4 === 0 && Math.abs(b - a) > checked / 2;
    if (step % 4 === 0) checked = Math.abs(b - a);
    // A step of at least half the goal closes the bracket once an end is on the root.
    const share = Math.max(atB / (atB - atA), goal / 2 / Math.abs(b - a));
    const secant = b - share * (b - a);
    const x = !slow && secant > Math.min(a, b) && secant < Math.max(a, b) ? secant : (a + b) / 2;
    if (x === a || x === b) break;
    const atX = f(x);
    if (atX === 0) return x;
    if (atX > 0 === atB > 0) atA /= 2;
    else [a, atA] = [b, atB];
    [b, atB] = [x, atX];
  }
  return (a + b) / 2;
}
