// Imports resolve here to this package's modules. The interpreter expects a newer Node than the project needs.
Promise.withResolvers ??= () => {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
};

export const interpreter = () => import("aws-local-stepfunctions");
export const iamSimulator = () => import("@cloud-copilot/iam-simulate");
export const statesValidator = () => import("asl-validator");
export const templateValidator = () => import("@aws/cloudformation-validate");
export const duckDb = () => import("@duckdb/node-api");
