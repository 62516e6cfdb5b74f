// The inner loop of linear/banded.ts, in SIMD: two rows of a banded matrix times eight vectors.
function addProduct(total: v128, entry: v128, values: v128): v128 {
  return f64x2.add(total, f64x2.mul(entry, values));
}

/**
 * Two rows of `length` entries, the lower stored after the upper, times eight interleaved vectors:
 * out[lane] = sum over i of row[i] * vectors[i][lane]. The rows share each load of the vectors.
 */
export function twoRowsTimesEight(
  rows: usize,
  length: usize,
  vectors: usize,
  upperOut: usize,
  lowerOut: usize,
): void {
  const zero = f64x2.splat(0);
  let upper0 = zero,
    upper1 = zero,
    upper2 = zero,
    upper3 = zero;
  let lower0 = zero,
    lower1 = zero,
    lower2 = zero,
    lower3 = zero;
  const rowBytes = length * 8;
  for (const end = rows + rowBytes; rows < end; rows += 8, vectors += 64) {
    const upper = v128.load64_splat(rows);
    const lower = v128.load64_splat(rows + rowBytes);
    let values = v128.load(vectors);
    upper0 = addProduct(upper0, upper, values);
    lower0 = addProduct(lower0, lower, values);
    values = v128.load(vectors, 16);
    upper1 = addProduct(upper1, upper, values);
    lower1 = addProduct(lower1, lower, values);
    values = v128.load(vectors, 32);
    upper2 = addProduct(upper2, upper, values);
    lower2 = addProduct(lower2, lower, values);
    values = v128.load(vectors, 48);
    upper3 = addProduct(upper3, upper, values);
    lower3 = addProduct(lower3, lower, values);
  }
  storeLanes(upperOut, upper0, upper1, upper2, upper3);
  storeLanes(lowerOut, lower0, lower1, lower2, lower3);
}

function storeLanes(out: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  v128.store(out, first);
  v128.store(out, second, 16);
  v128.store(out, third, 32);
  v128.store(out, fourth, 48);
}
