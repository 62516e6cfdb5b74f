Comment: Plan, run the shards, reduce, and round again.
TimeoutSeconds: 604800
StartAt: Plan
States:
  Plan:
    Type: Task
    Resource: ${PlanArn}
    TimeoutSeconds: 930
    Retry: &retry # Trying again cannot help.
      - { ErrorEquals: [InputError, Stopped], MaxAttempts: 0 }
      # Other runs may hold the account's whole concurrency for a long time.
      - ErrorEquals: [Lambda.TooManyRequestsException]
        IntervalSeconds: 2
        BackoffRate: 2
        MaxDelaySeconds: 120
        MaxAttempts: 100
        JitterStrategy: FULL
      # Each of these costs 15 minutes.
      - {
          ErrorEquals: [Sandbox.Timedout],
          IntervalSeconds: 2,
          MaxAttempts: 1,
          JitterStrategy: FULL,
        }
      - ErrorEquals: [States.ALL]
        IntervalSeconds: 2
        BackoffRate: 2
        MaxDelaySeconds: 60
        MaxAttempts: 7
        JitterStrategy: FULL
    Catch: &catch
      - { ErrorEquals: [States.ALL], ResultPath: $.caught, Next: RecordFailure }
    Next: AnyShards

  AnyShards:
    Type: Choice
    Choices:
      - { Variable: $.shards, NumericGreaterThan: 0, Next: Shards }
    Default: Reduce

  Shards:
    Type: Map
    Label: Shards
    MaxConcurrency: ${self:custom.concurrency}
    ItemReader:
      Resource: arn:${Partition}:states:::s3:getObject
      ReaderConfig: { InputType: JSON }
      Parameters:
        Bucket: ${Bucket}
        Key.$: States.Format('${self:custom.prefix}{}', $.shardList)
    ItemProcessor:
      ProcessorConfig: { Mode: DISTRIBUTED, ExecutionType: STANDARD }
      StartAt: Shard
      States:
        Shard:
          Type: Task
          Resource: ${ShardArn}
          TimeoutSeconds: 930
          Retry: *retry
          # The Map would only hear that some shard failed, so the shard says why itself.
          Catch:
            - { ErrorEquals: [InputError, Stopped], ResultPath: $.caught, Next: RecordShardFailure }
            - { ErrorEquals: [States.ALL], ResultPath: $.caught, Next: RecordLostShard }
          End: true
        # The run goes on, and the next plan finds the shard's blocks missing.
        RecordLostShard:
          Type: Task
          Resource: ${FailArn}
          TimeoutSeconds: 930
          Retry: *retry
          End: true
        RecordShardFailure:
          Type: Task
          Resource: ${FailArn}
          TimeoutSeconds: 930
          Retry: *retry
          Next: ShardFailed
        ShardFailed: { Type: Fail, Error: ShardFailed, Cause: "See the run's status.json" }
    # Drops the shards' outputs. `ResultPath: null` would too, but packaging removes nulls.
    ResultSelector: { finished: true }
    ResultPath: $.fanOut
    Retry:
      - {
          ErrorEquals: [States.ItemReaderFailed],
          IntervalSeconds: 2,
          MaxAttempts: 4,
          JitterStrategy: FULL,
        }
    Catch: *catch
    Next: Reduce

  Reduce:
    Type: Task
    Resource: ${ReduceArn}
    TimeoutSeconds: 930
    Retry: *retry
    Catch: *catch
    Next: IsDone

  IsDone:
    Type: Choice
    Choices:
      - { Variable: $.done, BooleanEquals: true, Next: Done }
    Default: Plan

  Done: { Type: Succeed }

  RecordFailure:
    Type: Task
    Resource: ${FailArn}
    TimeoutSeconds: 930
    Retry: *retry
    Next: Failed

  Failed: { Type: Fail, Error: RunFailed, Cause: "See the run's status.json" }
