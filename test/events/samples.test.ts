import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import * as messages from "../../events/messages.ts";

const folder = new URL("../../events/samples/", import.meta.url);

test.each(readdirSync(folder).filter((file) => file.endsWith(".json")))(
  "%s fits its schema",
  (file) => {
    const sample = JSON.parse(readFileSync(new URL(file, folder), "utf8"));
    expect(messages[file.replace(".json", "")].parse(sample)).toEqual(sample);
  },
);
