import { ACCOUNT } from "./template.ts";

/** All that a strict account demands, in a partition and region. */
export const strictSettings = (region = "us-east-1", partition = "aws") => ({
  region,
  bucket: "hospital-data",
  prefix: "statistics/betwixt",
  kmsKey: `arn:${partition}:kms:${region}:${ACCOUNT}:key/1234abcd-12ab-34cd-56ef-1234567890ab`,
  subnets: ["subnet-0123456789abcdef0"],
  securityGroups: ["sg-0123456789abcdef0"],
  permissionsBoundary: `arn:${partition}:iam::${ACCOUNT}:policy/boundary`,
  tags: { owner: "Trials unit", "cost-centre": "42" },
});
