# The stack's own bucket, unless the settings name one that exists.
Resources:
  # It has no fixed name, so a bucket that an earlier stack left behind cannot block a new one.
  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - BucketKeyEnabled: true
            ServerSideEncryptionByDefault:
              SSEAlgorithm: ${self:custom.algorithm}
              KMSMasterKeyID: ${self:custom.kmsKey}
      Tags: ${self:custom.tagList}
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
            Prefix: ${self:custom.prefix}work/
            ExpirationInDays: ${self:custom.workDays}
            # In case versioning is ever turned on.
            NoncurrentVersionExpiration: { NoncurrentDays: 1 }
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
