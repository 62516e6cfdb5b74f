/** Puts work off until it is needed: a replay passes finished rounds without doing theirs. */
export function lazily<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
