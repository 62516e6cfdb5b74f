// The minimum of a function of one variable, by Brent's textbook method.
const GOLDEN = (3 - Math.sqrt(5)) / 2;

/**
 * A local minimum of `f` strictly between two points, to about `tolerance`, by Brent's method:
 * parabolas through the three best points, and golden sections where those fail. Rounding limits
 * any such search to about 1e-8 of the scale of `f`'s dip.
 */
export function minimiseBetween(
  f: (x: number) => number,
  low: number,
  high: number,
  tolerance: number,
): number {
  const at = (x: number): { x: number; value: number } => ({ x, value: f(x) });
  let best = at(low + GOLDEN * (high - low));
  let [second, third] = [best, best];
  for (let step = 0, earlier = 0, count = 0; count < 200; count++) {
    if (Math.max(best.x - low, high - best.x) <= 2 * tolerance) break;
    const wider = best.x < (low + high) / 2 ? high - best.x : low - best.x;
    const r = (best.x - second.x) * (best.value - third.value);
    const q = (best.x - third.x) * (best.value - second.value);
    const vertex = ((best.x - second.x) * r - (best.x - third.x) * q) / (2 * (q - r));
    const trusted =
      Math.abs(vertex) < Math.abs(earlier) / 2 && best.x + vertex > low && best.x + vertex < high;
    [earlier, step] = trusted ? [step, vertex] : [wider, GOLDEN * wider];
    const room = Math.min(best.x + step - low, high - best.x - step);
    if (Math.abs(step) < tolerance || room < tolerance) step = Math.sign(wider) * tolerance;

    const trial = at(best.x + step);
    if (trial.value < best.value) {
      [low, high] = step < 0 ? [low, best.x] : [best.x, high];
      [best, second, third] = [trial, best, second];
      continue;
    }
    [low, high] = step < 0 ? [trial.x, high] : [low, trial.x];
    if (trial.value <= second.value || second === best) [second, third] = [trial, second];
    else if (trial.value <= third.value || third === best || third === second) third = trial;
  }
  return best.x;
}
