Conditions:
  InVpc: !Equals ["${self:custom.inVpc}", "true"]
  HasTopic: !Equals ["${self:custom.topic}", "true"]
  HasEmail: !Not [!Equals ["${self:custom.email}", none]]

Resources:
  StateMachine:
    Type: AWS::StepFunctions::StateMachine
    Properties:
      StateMachineName: ${self:service}-${sls:stage}
      StateMachineType: STANDARD
      Tags: ${self:custom.tagList}
      RoleArn: !GetAtt StateMachineRole.Arn
      Definition: ${file(infra/aws/state-machine.yml)}
      DefinitionSubstitutions:
        Partition: !Ref AWS::Partition
        Bucket: ${self:custom.bucket}
        PlanArn: !GetAtt PlanLambdaFunction.Arn
        ShardArn: !GetAtt ShardLambdaFunction.Arn
        ReduceArn: !GetAtt ReduceLambdaFunction.Arn
        FailArn: !GetAtt FailLambdaFunction.Arn

  # Events that could not be delivered or handled. They hold keys, never data.
  DeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true
      Tags: ${self:custom.tagList}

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
      Tags: ${self:custom.tagList}
      AlarmActions: !If [HasTopic, [!Ref Topic], !Ref AWS::NoValue]

  Topic:
    Type: AWS::SNS::Topic
    Condition: HasTopic
    Properties:
      Tags: ${self:custom.tagList}

  Email:
    Type: AWS::SNS::Subscription
    Condition: HasEmail
    Properties: { TopicArn: !Ref Topic, Protocol: email, Endpoint: "${self:custom.email}" }

Outputs:
  Bucket:
    Description: For `--bucket`
    Value: !Sub ${self:custom.address}
  StateMachine: { Value: !Ref StateMachine }
  DeadLetters: { Value: !Ref DeadLetters }
  Topic: { Condition: HasTopic, Value: !Ref Topic }
