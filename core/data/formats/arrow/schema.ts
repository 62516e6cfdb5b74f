// An Arrow schema as it is stored. The library's own view of it hides the byte order, and fails on
// types that it does not know.
import type { Field } from "apache-arrow/fb/field";
import { Footer } from "apache-arrow/fb/footer";
import { Message } from "apache-arrow/fb/message";
import { Schema } from "apache-arrow/fb/schema";
import { ByteBuffer } from "flatbuffers";
import { requireWithin } from "../../limits.ts";
import { bufferOf } from "../values.ts";

/** A file ends with its footer, the footer's length, and six letters. */
export function schemaOfFile(bytes: Uint8Array): Schema {
  const end = bytes.length - 10;
  const footer = bytes.subarray(end - bufferOf(bytes).readInt32LE(end), end);
  return Footer.getRootAsFooter(new ByteBuffer(footer)).schema()!;
}

/** A message starts with its length, and since version 0.15 with -1 before that. */
export function schemaOfMessage(bytes: Uint8Array): Schema {
  const message = bytes.subarray(bufferOf(bytes).readInt32LE(0) === -1 ? 8 : 4);
  return Message.getRootAsMessage(new ByteBuffer(message)).header(new Schema());
}

export function fieldsOf(schema: Schema, file: string): Field[] {
  requireWithin("columns", schema.fieldsLength(), file);
  return Array.from({ length: schema.fieldsLength() }, (_, i) => schema.fields(i)!);
}
