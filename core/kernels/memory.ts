// Nothing is freed until `clear` frees all, so no kernel allocates inside a loop. Indices are not
// checked.
export type Doubles = StaticArray<f64>;
export type Ints = StaticArray<i32>;
export type Columns = StaticArray<Doubles>;

export function doubles(length: i32): Doubles {
  return new StaticArray<f64>(length);
}

export function ints(length: i32): Ints {
  return new StaticArray<i32>(length);
}

/** Frees all but the first bytes, whose address it returns. */
export function clear(kept: usize): usize {
  heap.reset();
  return heap.alloc(kept);
}

/** An array of either kind, for the caller to fill. */
export function reserve(bytes: usize): usize {
  return __new(bytes, idof<Doubles>());
}

export function addressOf<Item>(values: StaticArray<Item>, index: i32): usize {
  return changetype<usize>(values) + ((<usize>index) << alignof<Item>());
}

export function zero<Item>(values: StaticArray<Item>, length: i32 = values.length): void {
  memory.fill(addressOf(values, 0), 0, (<usize>length) << alignof<Item>());
}

export function copy<Item>(from: StaticArray<Item>, to: StaticArray<Item>, length: i32): void {
  memory.copy(addressOf(to, 0), addressOf(from, 0), (<usize>length) << alignof<Item>());
}
