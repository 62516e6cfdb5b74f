# Deploy with `npm run deploy`; see docs/aws.md.
service: betwixt
frameworkVersion: "4"
configValidationMode: error

custom: ${file(infra/aws/settings.js):settings}

provider:
  name: aws
  region: ${opt:region, env:AWS_REGION, "us-east-1"}
  runtime: nodejs24.x
  architecture: arm64
  memorySize: ${self:custom.memory}
  timeout: 900
  versionFunctions: false
  logRetentionInDays: ${self:custom.logDays}
  logs:
    lambda: { logFormat: JSON }
  environment:
    BETWIXT_BUCKET: !Ref Bucket
    BETWIXT_TOPIC: !If [HasTopic, !Ref Topic, !Ref AWS::NoValue]
    BETWIXT_CONCURRENCY: "${self:custom.concurrency}"
    BETWIXT_MAX_COST: "${self:custom.maxCost}"
    BETWIXT_SHARD_SECONDS: "${self:custom.shardSeconds}"

# `npm run build` makes the bundles, which share one copy of the core.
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
              bucket: { name: [!Ref Bucket] }
              object: { key: [{ prefix: inbox/ }] }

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
  - ${file(infra/aws/resources.yml)}
  - ${file(infra/aws/roles.yml)}
