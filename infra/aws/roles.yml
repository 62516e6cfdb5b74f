# One role a function. None may write to inbox/ or scheduled/, and only those that open runs may read there.
Resources:
  IngestRole:
    Type: AWS::IAM::Role
    Properties:
      <<: &function
        AssumeRolePolicyDocument:
          Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Principal: { Service: lambda.amazonaws.com }
              Action: sts:AssumeRole
        ManagedPolicyArns: !If
          - InVpc
          - - !Sub arn:${AWS::Partition}:iam::aws:policy/service-role/AWSLambdaVPCAccessExecutionRole
          - !Ref AWS::NoValue
        PermissionsBoundary: ${self:custom.permissionsBoundary}
        Tags: ${self:custom.tagList}
      Policies:
        - PolicyName: ingest
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt IngestLogGroup.Arn
              # Without this, S3 answers for a missing key that access is denied.
              - &list
                Effect: Allow
                Action: s3:ListBucket
                Resource: !Sub ${self:custom.bucketArn}
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}inbox/*
                  - !Sub ${self:custom.root}results/*/forced.json
                  - !Sub ${self:custom.root}results/*/profile.json
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}results/*/latest.json
                  - !Sub ${self:custom.root}results/index.html
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/told-*
              - Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/snapshot.bin
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}work/runs/*/memo.bin
              - &untold
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject]
                Resource:
                  - !Sub ${self:custom.root}work/untold/*
              - &indexQueue
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject]
                Resource:
                  - !Sub ${self:custom.root}work/index/*
              - &start
                Effect: Allow
                Action: states:StartExecution
                Resource: !Ref StateMachine
              - &deadLetters
                Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt DeadLetters.Arn
              - &publish
                Fn::If:
                  - HasTopic
                  - { Effect: Allow, Action: sns:Publish, Resource: !Ref Topic }
                  - !Ref AWS::NoValue

  ScheduleRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: schedule
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ScheduleLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}scheduled/*
                  - !Sub ${self:custom.root}inbox/*
                  - !Sub ${self:custom.root}results/scheduled/*/forced.json
                  - !Sub ${self:custom.root}results/scheduled/*/profile.json
                  - !Sub ${self:custom.root}results/scheduled/*/trend.json
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/error-*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}results/*/latest.json
                  - !Sub ${self:custom.root}results/index.html
                  - !Sub ${self:custom.root}results/scheduled/*/schedule.json
                  - !Sub ${self:custom.root}results/scheduled/*/overdue.json
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/told-*
              - Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/snapshot.bin
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${self:custom.root}results/scheduled/*/status.json
                  - !Sub ${self:custom.root}work/runs/*/memo.bin
              - &history
                Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${self:custom.root}history/runs/*.parquet
              - &noEstimates
                Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${self:custom.root}history/estimates/*.parquet
              # For an execution whose end event was lost.
              - Effect: Allow
                Action: states:DescribeExecution
                Resource: !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${self:service}-${sls:stage}:run-*
              - *untold
              - *indexQueue
              - *start
              - *deadLetters
              - *publish

  PlanRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: plan
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt PlanLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}work/runs/*
                  - !Sub ${self:custom.root}work/blocks/*
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}results/*/replicates/*.parquet

  ShardRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: shard
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ShardLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}work/runs/*
              - Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/attempt-*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}work/blocks/*
                  - !Sub ${self:custom.root}results/*/replicates/*.parquet
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${self:custom.root}work/blocks/*.parquet

  ReduceRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: reduce
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ReduceLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*
                  - !Sub ${self:custom.root}work/blocks/*
                  - !Sub ${self:custom.root}work/runs/*
              - Effect: Allow
                Action: s3:DeleteObject
                Resource:
                  - !Sub ${self:custom.root}results/*/replicates/*
                  - !Sub ${self:custom.root}work/blocks/*.parquet
              - Effect: Allow
                Action: s3:PutObject
                Resource:
                  - !Sub ${self:custom.root}history/*.parquet
              - *indexQueue

  FailRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: fail
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt FailLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/error-*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}results/*/latest.json
                  - !Sub ${self:custom.root}results/index.html
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/error-round-*
              - *history
              - *noEstimates
              - *indexQueue

  EndedRole:
    Type: AWS::IAM::Role
    Properties:
      <<: *function
      Policies:
        - PolicyName: ended
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt EndedLogGroup.Arn
              - *list
              - ${self:custom.keyAccess}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/error-*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource:
                  - !Sub ${self:custom.root}results/*/status.json
                  - !Sub ${self:custom.root}results/*/latest.json
                  - !Sub ${self:custom.root}results/index.html
                  - !Sub ${self:custom.root}work/runs/*/attempt-*/told-*
              - *history
              - *noEstimates
              - *untold
              - *indexQueue
              - *deadLetters
              - *publish

  StateMachineRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: states.amazonaws.com }
            Action: sts:AssumeRole
            Condition: { StringEquals: { aws:SourceAccount: !Ref AWS::AccountId } }
      PermissionsBoundary: ${self:custom.permissionsBoundary}
      Tags: ${self:custom.tagList}
      Policies:
        - PolicyName: state-machine
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: lambda:InvokeFunction
                Resource:
                  - !GetAtt PlanLambdaFunction.Arn
                  - !GetAtt ShardLambdaFunction.Arn
                  - !GetAtt ReduceLambdaFunction.Arn
                  - !GetAtt FailLambdaFunction.Arn
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub ${self:custom.root}work/runs/*/shards-*.json
              - ${self:custom.keyAccess}
              # A Distributed Map runs its shards as executions of the machine itself. A Ref would be circular.
              - Effect: Allow
                Action: states:StartExecution
                Resource: !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:stateMachine:${self:service}-${sls:stage}
              - Effect: Allow
                Action: [states:DescribeExecution, states:StopExecution]
                Resource:
                  - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${self:service}-${sls:stage}:*
                  - !Sub arn:${AWS::Partition}:states:${AWS::Region}:${AWS::AccountId}:execution:${self:service}-${sls:stage}/*
