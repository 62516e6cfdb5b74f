/** The value under a key, which `make` supplies the first time. */
export function cached<Key, Value>(
  cache: {
    has(key: Key): boolean;
    get(key: Key): Value | undefined;
    set(key: Key, value: Value): unknown;
  },
  key: Key,
  make: () => Value,
): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key)!;
}

/** Splits items by a key, keeping the order in which the keys first appear. */
export function groupBy<Item, Key>(
  items: readonly Item[],
  keyOf: (item: Item) => Key,
): [Key, Item[]][] {
  const groups = new Map<Key, Item[]>();
  for (const item of items) cached(groups, keyOf(item), () => []).push(item);
  return [...groups];
}

/** The indices from `first[i]` to `first[i + 1] - 1`; without `first`, i alone. */
export function membersOf(i: number, first?: Int32Array): number[] {
  return first ? Array.from({ length: first[i + 1] - first[i] }, (_, k) => first[i] + k) : [i];
}
