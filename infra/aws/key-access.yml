# Every role has this statement if the settings name a key.
Effect: Allow
Action: [kms:Decrypt, kms:GenerateDataKey]
Resource: ${self:custom.kmsKey}
Condition: { StringLike: { kms:ViaService: s3.* } }
