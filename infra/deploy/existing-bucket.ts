// What the stack needs of a bucket that it did not make. CloudFormation cannot change one,
// so `deploy` does, and leaves all other rules and notifications as they are.
import {
  GetBucketLifecycleConfigurationCommand,
  GetBucketNotificationConfigurationCommand,
  type LifecycleRule,
  PutBucketLifecycleConfigurationCommand,
  PutBucketNotificationConfigurationCommand,
} from "@aws-sdk/client-s3";
import { WORK } from "../../events/keys.ts";
import { s3Client } from "../stores/s3.ts";
import type { Settings } from "./settings.ts";

export interface Need {
  /** Completes "The bucket must …". */
  what: string;
  /** The right that it takes to see to it. */
  right: string;
  meet(): Promise<unknown>;
}

/** The needs that the bucket does not meet yet. */
export async function unmetNeeds(
  Bucket: string,
  { region, prefix = "", workDays }: Settings,
): Promise<Need[]> {
  const client = s3Client(region);
  const needs: Need[] = [];

  const notifications = await client.send(
    new GetBucketNotificationConfigurationCommand({ Bucket }),
  );
  if (!notifications.EventBridgeConfiguration)
    needs.push({
      what: "send its events to EventBridge",
      right: "s3:PutBucketNotification",
      meet: () =>
        client.send(
          new PutBucketNotificationConfigurationCommand({
            Bucket,
            NotificationConfiguration: { ...notifications, EventBridgeConfiguration: {} },
            // Or S3 would send a test event to each of the bucket's other listeners.
            SkipDestinationValidation: true,
          }),
        ),
    });

  const { Rules = [], TransitionDefaultMinimumObjectSize } = await client
    .send(new GetBucketLifecycleConfigurationCommand({ Bucket }))
    .catch((error: Error) => {
      if (error.name !== "NoSuchLifecycleConfiguration") throw error;
      return { Rules: [], TransitionDefaultMinimumObjectSize: undefined };
    });
  const Prefix = prefix + WORK;
  // In a bucket with versions, expiry only hides an object. The second part erases it.
  const expiry = {
    Status: "Enabled",
    Expiration: { Days: workDays },
    NoncurrentVersionExpiration: { NoncurrentDays: 1 },
  } as const;
  const isForWork = (rule: LifecycleRule): boolean =>
    (rule.Filter?.Prefix ?? rule.Prefix) === Prefix;
  const expires = (rule: LifecycleRule): boolean =>
    rule.Status === "Enabled" &&
    rule.Expiration?.Days === workDays &&
    rule.NoncurrentVersionExpiration !== undefined &&
    !rule.NoncurrentVersionExpiration.NewerNoncurrentVersions;
  if (!Rules.filter(isForWork).some(expires)) {
    // S3 takes rules with a filter or of the older form without one, but not both.
    const others = Rules.filter((rule) => !isForWork(rule)).map(({ Prefix = "", ...rule }) => ({
      ...rule,
      Filter: rule.Filter ?? { Prefix },
    }));
    needs.push({
      what: `expire ${Prefix} after ${workDays} days, and its old versions too`,
      right: "s3:PutLifecycleConfiguration",
      meet: () =>
        client.send(
          new PutBucketLifecycleConfigurationCommand({
            Bucket,
            TransitionDefaultMinimumObjectSize,
            LifecycleConfiguration: {
              Rules: [...others, { ID: `betwixt ${Prefix}`, Filter: { Prefix }, ...expiry }],
            },
          }),
        ),
    });
  }
  return needs;
}
