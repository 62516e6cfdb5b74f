import { expect, test } from "vitest";
import * as z from "zod";
import { requireConditionalPuts } from "../../functions/shared/conditional-puts.ts";
import { getValue, mapAll, putValue, updateJson } from "../../functions/shared/store.ts";

const text = async (store, key) => new TextDecoder().decode((await store.get(key)).bytes);
export const keysIn = async (store, folder) => (await store.list(folder)).map(({ key }) => key);

/** What the handlers need of any store. `open` gives an empty one. */
export function storeContract(open) {
  test("gives back what was put, and nothing for what was not", async () => {
    const store = await open();
    const value = {
      numbers: new Float64Array([NaN, -Infinity, -0, 1 / 3]),
      map: new Map([["é", 1]]),
    };
    await putValue(store, "a/b.bin", value);
    await store.put("a/empty", "");
    expect(await getValue(store, "a/b.bin")).toEqual(value);
    expect(await text(store, "a/empty")).toBe("");
    for (const key of ["a", "a/c", "a/b.bin/c"]) expect(await store.get(key)).toBeUndefined();
  });

  test.each([
    "a b.csv",
    "a+b.csv",
    "100%.csv",
    "a%20b.csv",
    "Zürich 東京 🙂.csv",
    "a&b=<c>#1?.csv",
  ])("keeps the name %s", async (name) => {
    const store = await open();
    await store.put(`in/${name}/${name}`, name);
    await store.copy(`in/${name}/${name}`, `out/${name}`);
    expect(await keysIn(store, `in/${name}/`)).toEqual([`in/${name}/${name}`]);
    expect(await text(store, `out/${name}`)).toBe(name);
    await store.delete(`out/${name}`);
    await store.delete(`out/${name}`);
    expect(await keysIn(store, "out/")).toEqual([]);
  });

  test("lists one folder, in order, past the end of a page", async () => {
    const store = await open();
    const keys = Array.from({ length: 1003 }, (_, i) => `a/${i % 2 ? "deep/" : ""}${i}`);
    await mapAll([...keys, "ab/0"], (key) => store.put(key, "xy"));
    expect(await keysIn(store, "a/")).toEqual(keys.sort());
    const [{ size, modified }] = await store.list("ab/");
    expect(size).toBe(2);
    expect(Math.abs(Date.now() - modified)).toBeLessThan(600_000);
  });

  test("a conditional put needs the version that is there", async () => {
    const store = await open();
    expect(await store.put("x", "one", null)).toBe(true);
    expect(await store.put("x", "two", null)).toBe(false);
    const { version } = await store.get("x");
    expect(await store.put("x", "three", version)).toBe(true);
    expect(await store.put("x", "four", version)).toBe(false);
    expect(await store.put("absent", "five", version)).toBe(false);
    expect(await text(store, "x")).toBe("three");
    await requireConditionalPuts(store);
    expect(await keysIn(store, "")).toEqual(["x"]);
  });

  test("of writers that race, none is lost", async () => {
    const store = await open();
    await Promise.all(
      Array.from({ length: 10 }, () => updateJson(store, "n", z.int(), (n = 0) => n + 1)),
    );
    expect(await text(store, "n")).toBe("10\n");
  });

  test("copying what is not there is an error", async () => {
    await expect((await open()).copy("absent", "x")).rejects.toThrow();
  });
}
