// An S3 and SNS server on a free port of the loopback interface. It ends with its parent.
import { buildApp } from "fauxqs";

process.on("disconnect", () => process.exit());
process.send(await buildApp({ logger: false }).listen({ host: "127.0.0.1", port: 0 }));
