// Reads a packaged template as CloudFormation would, with made-up names.
import { iamSimulator } from "../../tools/index.js";

const iam = await iamSimulator();
export const ACCOUNT = "000000000000";

/** The properties of each resource, with references filled in. */
export function resolveTemplate(template, bucket, region = "us-east-1", partition = "aws") {
  const arn = (service, rest) => `arn:${partition}:${service}:${region}:${ACCOUNT}:${rest}`;
  const known = {
    "AWS::Partition": partition,
    "AWS::Region": region,
    "AWS::AccountId": ACCOUNT,
    "AWS::NoValue": undefined,
    Bucket: bucket,
    "Bucket.Arn": `arn:${partition}:s3:::${bucket}`,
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

/** A role's request, for iam-simulate. */
export function simulationOf(role, { action, resource, context = {} }) {
  return {
    request: {
      principal: `arn:${resource.split(":")[1]}:iam::${ACCOUNT}:role/function`,
      action,
      resource: { resource, accountId: ACCOUNT },
      contextVariables: context,
    },
    identityPolicies: role.Policies.map(({ PolicyName, PolicyDocument }) => ({
      name: PolicyName,
      policy: PolicyDocument,
    })),
    serviceControlPolicies: [],
    resourceControlPolicies: [],
  };
}

/** Whether IAM would allow it. This form is quick, as it takes the policies to be well formed. */
export const mayDo = (role, need) =>
  iam.runUnsafeSimulation(simulationOf(role, need), {}) === "Allowed";

/** EventBridge's matching, as far as the stack uses it. */
export function matches(pattern, value) {
  if (!Array.isArray(pattern))
    return Object.entries(pattern).every(([key, part]) => matches(part, value?.[key]));
  return pattern.some((choice) =>
    choice.prefix ? String(value).startsWith(choice.prefix) : choice === value,
  );
}
