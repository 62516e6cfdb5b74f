/** out[lane] = sum over i < length of band[i] * vectors[i][lane], for eight interleaved vectors. */
export function bandTimesEight(band: usize, length: usize, vectors: usize, out: usize): void {
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  for (const end = band + length * 8; band < end; band += 8, vectors += 64) {
    const entry = v128.load64_splat(band);
    first = f64x2.add(first, f64x2.mul(entry, v128.load(vectors)));
    second = f64x2.add(second, f64x2.mul(entry, v128.load(vectors, 16)));
    third = f64x2.add(third, f64x2.mul(entry, v128.load(vectors, 32)));
    fourth = f64x2.add(fourth, f64x2.mul(entry, v128.load(vectors, 48)));
  }
  v128.store(out, first);
  v128.store(out, second, 16);
  v128.store(out, third, 32);
  v128.store(out, fourth, 48);
}
