Conditions:
  HasTopic: !Equals ["${self:custom.topic}", "true"]
  HasEmail: !Not [!Equals ["${self:custom.email}", none]]

Resources:
  # It has no fixed name, so a bucket that an earlier stack left behind cannot block a new one.
  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      OwnershipControls:
        Rules: [{ ObjectOwnership: BucketOwnerEnforced }]
      NotificationConfiguration:
        EventBridgeConfiguration: { EventBridgeEnabled: true }
      LifecycleConfiguration:
        Rules:
          - Id: scratch
            Status: Enabled
            Prefix: work/
            ExpirationInDays: ${self:custom.workDays}
          - Id: broken-uploads
            Status: Enabled
            AbortIncompleteMultipartUpload: { DaysAfterInitiation: 7 }

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: TlsOnly
            Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: { Bool: { aws:SecureTransport: "false" } }

  StateMachine:
    Type: AWS::StepFunctions::StateMachine
    Properties:
      StateMachineName: ${self:service}-${sls:stage}
      StateMachineType: STANDARD
      RoleArn: !GetAtt StateMachineRole.Arn
      Definition: ${file(infra/aws/state-machine.yml)}
      DefinitionSubstitutions:
        Bucket: !Ref Bucket
        PlanArn: !GetAtt PlanLambdaFunction.Arn
        ShardArn: !GetAtt ShardLambdaFunction.Arn
        ReduceArn: !GetAtt ReduceLambdaFunction.Arn
        FailArn: !GetAtt FailLambdaFunction.Arn

  # Events that could not be delivered or handled. They hold keys, never data.
  DeadLetters:
    Type: AWS::SQS::Queue
    Properties: { MessageRetentionPeriod: 1209600, SqsManagedSseEnabled: true }

  DeadLettersPolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref DeadLetters]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: events.amazonaws.com }
            Action: sqs:SendMessage
            Resource: !GetAtt DeadLetters.Arn
            Condition:
              ArnLike:
                aws:SourceArn: !Sub arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:rule/${self:service}-${sls:stage}-*

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: An event was not handled, so a run may be missing or may show as running for ever.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt DeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: !If [HasTopic, [!Ref Topic], !Ref AWS::NoValue]

  Topic:
    Type: AWS::SNS::Topic
    Condition: HasTopic

  Email:
    Type: AWS::SNS::Subscription
    Condition: HasEmail
    Properties: { TopicArn: !Ref Topic, Protocol: email, Endpoint: "${self:custom.email}" }

Outputs:
  Bucket:
    Description: For `--bucket`
    Value: !Sub s3://${Bucket}
  StateMachine: { Value: !Ref StateMachine }
  DeadLetters: { Value: !Ref DeadLetters }
  Topic: { Condition: HasTopic, Value: !Ref Topic }
