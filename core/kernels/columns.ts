// Sums over the columns of a design.
import { Columns, Doubles, copy, doubles } from "./memory";
import { addScaled, dot } from "./vectors";

/** X' diag(weight) X, into the upper left corner of a matrix with rows `stride` long. */
export function crossProducts(columns: Columns, weight: Doubles, stride: i32, out: Doubles): void {
  const n = weight.length;
  const weighted = doubles(n);
  for (let j = 0; j < columns.length; j++) {
    const column = columns[j];
    for (let i = 0; i < n; i++) weighted[i] = weight[i] * column[i];
    for (let k = 0; k <= j; k++) {
      const product = dot(weighted, 0, columns[k], 0, n);
      out[j * stride + k] = product;
      out[k * stride + j] = product;
    }
  }
}

/** `offset` may be empty. */
export function linearPredictor(
  columns: Columns,
  offset: Doubles,
  coefficients: Doubles,
  n: i32,
): Doubles {
  const effect = doubles(n);
  copy(offset, effect, offset.length);
  for (let j = 0; j < columns.length; j++) addScaled(effect, 0, coefficients[j], columns[j], 0, n);
  return effect;
}
