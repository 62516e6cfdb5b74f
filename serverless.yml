# The stack that `betwixt deploy` makes; see docs/aws.md.
service: betwixt
frameworkVersion: "4"
configValidationMode: error

# Written from the user's settings by infra/deploy/service.ts.
custom: ${file(variables.json)}

provider:
  name: aws
  stage: ${self:custom.stage}
  region: ${self:custom.region}
  deploymentBucket: ${self:custom.codeBucket, null}
  deploymentPrefix: ${self:custom.codePrefix, null}
  vpc: ${self:custom.vpc, null}
  tags: ${self:custom.tags}
  stackTags: ${self:custom.tags}
  runtime: nodejs24.x
  architecture: arm64
  memorySize: ${self:custom.memory}
  timeout: 900
  versionFunctions: false
  logRetentionInDays: ${self:custom.logDays}
  logs:
    lambda: { logFormat: JSON }
  environment:
    BETWIXT_BUCKET: ${self:custom.bucket}
    BETWIXT_PREFIX: ${self:custom.prefix}
    BETWIXT_KMS_KEY: ${self:custom.kmsKey}
    BETWIXT_TOPIC: !If [HasTopic, !Ref Topic, !Ref AWS::NoValue]
    BETWIXT_CONCURRENCY: "${self:custom.concurrency}"
    BETWIXT_MAX_COST: "${self:custom.maxCost}"
    BETWIXT_SHARD_SECONDS: "${self:custom.shardSeconds}"

# The bundles share one copy of the core.
package:
  excludeDevDependencies: false
  patterns: ["!**", "dist/lambda/**"]

functions:
  ingest:
    handler: dist/lambda/ingest.handler
    role: IngestRole
    environment: &starts
      BETWIXT_STATE_MACHINE: !Ref StateMachine
    destinations: &deadLetters
      onFailure: { type: sqs, arn: !GetAtt DeadLetters.Arn }
    events:
      - eventBridge:
          deadLetterQueueArn: !GetAtt DeadLetters.Arn
          pattern:
            source: [aws.s3]
            detail-type: [Object Created]
            detail:
              bucket: { name: ["${self:custom.bucket}"] }
              object: { key: [{ prefix: "${self:custom.prefix}inbox/" }] }

  schedule:
    handler: dist/lambda/schedule.handler
    role: ScheduleRole
    environment: *starts
    destinations: *deadLetters
    events:
      - eventBridge:
          deadLetterQueueArn: !GetAtt DeadLetters.Arn
          schedule: rate(5 minutes)

  plan: { handler: dist/lambda/plan.handler, role: PlanRole }
  shard: { handler: dist/lambda/shard.handler, role: ShardRole }
  reduce: { handler: dist/lambda/reduce.handler, role: ReduceRole }
  fail: { handler: dist/lambda/fail.handler, role: FailRole, memorySize: 512, timeout: 120 }

  ended:
    handler: dist/lambda/ended.handler
    role: EndedRole
    memorySize: 512
    timeout: 120
    destinations: *deadLetters
    events:
      - eventBridge:
          deadLetterQueueArn: !GetAtt DeadLetters.Arn
          pattern:
            source: [aws.states]
            detail-type: [Step Functions Execution Status Change]
            detail:
              stateMachineArn: [!Ref StateMachine]
              # Shards are executions too, with names that AWS makes up.
              name: [{ prefix: run- }]
              status: [SUCCEEDED, FAILED, TIMED_OUT, ABORTED]

resources:
  - ${self:custom.ownBucket}
  - ${file(infra/aws/resources.yml)}
  - ${file(infra/aws/roles.yml)}
