// Reads a packaged template as CloudFormation would, with made-up names.
const [REGION, ACCOUNT] = ["us-east-1", "000000000000"];

/** The properties of each resource, with references filled in. */
export function resolveTemplate(template, bucket) {
  const arn = (service, rest) => `arn:aws:${service}:${REGION}:${ACCOUNT}:${rest}`;
  const known = {
    "AWS::Partition": "aws",
    "AWS::Region": REGION,
    "AWS::AccountId": ACCOUNT,
    "AWS::NoValue": undefined,
    Bucket: bucket,
    "Bucket.Arn": `arn:aws:s3:::${bucket}`,
    StateMachine: arn(
      "states",
      `stateMachine:${template.Resources.StateMachine.Properties.StateMachineName}`,
    ),
    Topic: arn("sns", "runs"),
  };
  const lookUp = (name) =>
    name in known ? known[name] : arn("lambda", `function:${name.replace(".Arn", "")}`);
  const intrinsics = {
    Ref: lookUp,
    "Fn::GetAtt": (path) => lookUp([path].flat().join(".")),
    "Fn::Sub": (text) => text.replace(/\$\{(.+?)\}/g, (_, name) => lookUp(name)),
    "Fn::If": ([condition, yes, no]) => resolve(resolve(template.Conditions[condition]) ? yes : no),
    "Fn::Equals": ([a, b]) => a === b,
    "Fn::Not": ([condition]) => !resolve(condition),
  };
  function resolve(value) {
    if (Array.isArray(value)) return value.map(resolve).filter((each) => each !== undefined);
    if (typeof value !== "object" || value === null) return value;
    const entries = Object.entries(value);
    if (entries[0]?.[0] in intrinsics) return intrinsics[entries[0][0]](entries[0][1]);
    return Object.fromEntries(entries.map(([key, part]) => [key, resolve(part)]));
  }
  const resources = Object.fromEntries(
    Object.entries(template.Resources).map(([name, { Properties }]) => [name, resolve(Properties)]),
  );
  const { Definition, DefinitionSubstitutions } = resources.StateMachine;
  const definition = JSON.stringify(Definition).replace(
    /\$\{(\w+)\}/g,
    (_, name) => DefinitionSubstitutions[name],
  );
  return { resources, definition: JSON.parse(definition) };
}

/** The last part of an ARN that `resolveTemplate` made up is the resource's name. */
export const nameIn = (arn) => arn.split(":").at(-1);

/** Every pair of an action and a resource that a role allows. */
export function grantsOf(role) {
  return role.Policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement).flatMap(
    ({ Action, Resource }) =>
      [Action]
        .flat()
        .flatMap((action) => [Resource].flat().map((resource) => ({ action, resource }))),
  );
}

export function covers(grant, { action, resource }) {
  const pattern = grant.resource.replace(/[.+]/g, "\\$&").replaceAll("*", ".*");
  return grant.action === action && new RegExp(`^${pattern}$`, "s").test(resource);
}

/** EventBridge's matching, as far as the stack uses it. */
export function matches(pattern, value) {
  if (!Array.isArray(pattern))
    return Object.entries(pattern).every(([key, part]) => matches(part, value?.[key]));
  return pattern.some((choice) =>
    choice.prefix ? String(value).startsWith(choice.prefix) : choice === value,
  );
}
