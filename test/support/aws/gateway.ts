// The one endpoint that the functions see. It holds each request against the caller's role, then hands it on.
import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";

/** The permissions that a request needs, from AWS's table of actions for each operation. */
function needsOf({ method, url, headers }, body) {
  const target = headers["x-amz-target"]?.split(".")[1];
  if (target) {
    const { stateMachineArn, executionArn } = JSON.parse(body);
    return [{ action: `states:${target}`, resource: stateMachineArn ?? executionArn }];
  }
  if (method === "POST")
    return [{ action: "sns:Publish", resource: new URLSearchParams(`${body}`).get("TopicArn") }];
  const arn = (path) => `arn:aws:s3:::${decodeURIComponent(path.replace(/^\/|\/?\?.*$/g, ""))}`;
  if (url.includes("list-type=2")) return [{ action: "s3:ListBucket", resource: arn(url) }];
  const action = { GET: "s3:GetObject", PUT: "s3:PutObject", DELETE: "s3:DeleteObject" }[method];
  const alsoReads = headers["x-amz-copy-source"] ?? (headers["if-match"] && url);
  return [
    { action, resource: arn(url) },
    ...(alsoReads ? [{ action: "s3:GetObject", resource: arn(alsoReads) }] : []),
  ];
}

/** `cloud` decides on each request, stands in for Step Functions' API, and hears of writes. */
export async function startGateway(upstream, cloud) {
  const agent = new Agent({ keepAlive: true });
  const server = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const caller = /Credential=(\w+)/.exec(incoming.headers.authorization)[1];
    const needs = needsOf(incoming, body);
    const [{ action, resource }] = needs;
    const refuse = (status, code) =>
      outgoing.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
    if (!needs.every((need) => cloud.allows(caller, need))) return refuse(403, "AccessDenied");
    const fault = cloud.faultFor(caller, action);
    if (fault === "slow down") return refuse(503, "SlowDown");
    if (fault === "refuse") return refuse(400, "BadRequest");

    if (action.startsWith("states:")) {
      // An error's name, or the answer.
      const answer = (await cloud[action](JSON.parse(body))) ?? {};
      const error = typeof answer === "string" && answer;
      outgoing.writeHead(error ? 400 : 200, { "content-type": "application/x-amz-json-1.0" });
      return outgoing.end(JSON.stringify(error ? { __type: error } : answer));
    }
    const { method, url, headers } = incoming;
    const [answer] = await once(
      request(upstream + url, { method, headers, agent }).end(body),
      "response",
    );
    const bytes = await buffer(answer);
    if (answer.statusCode === 200) cloud.onSuccess(action, resource, body);
    // The write has happened, but the caller never hears so.
    if (fault === "lose answer") return outgoing.destroy();
    outgoing.writeHead(answer.statusCode, answer.headers).end(bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    stop() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
}
