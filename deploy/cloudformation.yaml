AWSTemplateFormatVersion: "2010-09-09"
Description: A scheduled alignlib job on EMR Serverless, with its roles and an alarm on failure.

Parameters:
  Bucket:
    Type: String
    Description: An existing bucket, which holds the four prefixes below.
    AllowedPattern: "[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]"
  InputPrefix:
    Type: String
    Description: What the job may read. No prefix has a slash at either end.
    Default: input
    AllowedPattern: "[\\w.=-]+(/[\\w.=-]+)*"
  OutputPrefix:
    Type: String
    Description: What the job may read, write and delete.
    Default: output
    AllowedPattern: "[\\w.=-]+(/[\\w.=-]+)*"
  CodePrefix:
    Type: String
    Description: Holds environment.tar.gz and run.py from deploy/pack.sh, and your job.toml.
    Default: code
    AllowedPattern: "[\\w.=-]+(/[\\w.=-]+)*"
  LogPrefix:
    Type: String
    Default: logs
    AllowedPattern: "[\\w.=-]+(/[\\w.=-]+)*"
  Command:
    Type: String
    Default: memory
    AllowedValues: [memory, align]
  When:
    Type: String
    Description: An EventBridge Scheduler expression, in UTC.
    Default: cron(0 2 * * ? *)
  ReleaseLabel:
    Type: String
    Description: 7.1 or later, for Python 3.11 and for retries.
    Default: emr-7.12.0
  MostCores:
    Type: Number
    Description: Over all workers at a time. This caps the cost.
    Default: 64
    MinValue: 8
  MostGigabytes:
    Type: Number
    Default: 256
    MinValue: 32
  AlarmEmail:
    Type: String
    Description: Is told of failures, once it has confirmed the subscription. May be empty.
    Default: ""
  Subnets:
    Type: CommaDelimitedList
    Description: Private subnets with a route to S3 and to your translation service. May be empty.
    Default: ""
  SecurityGroups:
    Type: CommaDelimitedList
    Description: For the workers in those subnets.
    Default: ""
  Translate:
    Type: String
    Description: Whether jobs may call Amazon Translate, which needs Subnets.
    Default: "false"
    AllowedValues: ["true", "false"]
  KmsKeyArn:
    Type: String
    Description: The key of a bucket that is encrypted with your own. May be empty.
    Default: ""
    AllowedPattern: "(arn:[\\w-]+:kms:[\\w-]+:\\d{12}:key/[\\w-]+)?"

Rules:
  TranslateNeedsARoute:
    RuleCondition: !Equals [!Ref Translate, "true"]
    Assertions:
      - Assert: !Not [!Contains [!Ref Subnets, ""]]
        AssertDescription: Outside a VPC, EMR Serverless cannot reach Amazon Translate; give Subnets.

Conditions:
  HasNetwork: !Not [!Equals [!Join ["", !Ref Subnets], ""]]
  Translates: !Equals [!Ref Translate, "true"]
  HasKey: !Not [!Equals [!Ref KmsKeyArn, ""]]
  HasEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Resources:
  Application:
    Type: AWS::EMRServerless::Application
    Properties:
      Type: Spark
      ReleaseLabel: !Ref ReleaseLabel
      Architecture: X86_64
      AutoStartConfiguration: {Enabled: true}
      AutoStopConfiguration: {Enabled: true, IdleTimeoutMinutes: 5}
      NetworkConfiguration: !If
        - HasNetwork
        - {SubnetIds: !Ref Subnets, SecurityGroupIds: !Ref SecurityGroups}
        - !Ref AWS::NoValue
      MaximumCapacity:
        Cpu: !Sub "${MostCores} vCPU"
        Memory: !Sub "${MostGigabytes} GB"

  JobRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: emr-serverless.amazonaws.com}
            Action: sts:AssumeRole
            Condition:
              StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}
              ArnEquals: {aws:SourceArn: !GetAtt Application.Arn}
      Policies:
        - PolicyName: bucket
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              # On the whole bucket, or S3 would answer "forbidden" where it means "not there".
              - Effect: Allow
                Action: s3:ListBucket
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}
              - Effect: Allow
                Action: s3:GetObject
                Resource:
                  - !Sub arn:${AWS::Partition}:s3:::${Bucket}/${InputPrefix}/*
                  - !Sub arn:${AWS::Partition}:s3:::${Bucket}/${CodePrefix}/*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}/${OutputPrefix}/*
              - Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource: !Sub arn:${AWS::Partition}:s3:::${Bucket}/${LogPrefix}/*
              - !If
                - Translates
                - {Effect: Allow, Action: "translate:TranslateText", Resource: "*"}
                - !Ref AWS::NoValue
              - !If
                - HasKey
                - {Effect: Allow, Action: ["kms:Decrypt", "kms:GenerateDataKey"], Resource: !Ref KmsKeyArn}
                - !Ref AWS::NoValue

  ScheduleGroup:
    Type: AWS::Scheduler::ScheduleGroup

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: scheduler.amazonaws.com}
            Action: sts:AssumeRole
            Condition:
              StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}
              ArnEquals: {aws:SourceArn: !GetAtt ScheduleGroup.Arn}
      Policies:
        - PolicyName: start
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: emr-serverless:StartJobRun
                Resource: !GetAtt Application.Arn
              - Effect: Allow
                Action: iam:PassRole
                Resource: !GetAtt JobRole.Arn
                Condition:
                  StringEquals: {iam:PassedToService: emr-serverless.amazonaws.com}

  Schedule:
    Type: AWS::Scheduler::Schedule
    Properties:
      GroupName: !Ref ScheduleGroup
      ScheduleExpression: !Ref When
      FlexibleTimeWindow: {Mode: "OFF"}
      Target:
        Arn: !Sub arn:${AWS::Partition}:scheduler:::aws-sdk:emrserverless:startJobRun
        RoleArn: !GetAtt SchedulerRole.Arn
        RetryPolicy: {MaximumRetryAttempts: 3, MaximumEventAgeInSeconds: 3600}
        # What `alignlib cloud schedule` would send.
        Input: !Sub
          - |
            {
              "ApplicationId": "${Application}",
              "ClientToken": "<aws.scheduler.execution-id>",
              "ExecutionRoleArn": "${JobRole.Arn}",
              "Name": "${AWS::StackName}",
              "JobDriver": {"SparkSubmit": {
                "EntryPoint": "s3://${Bucket}/${CodePrefix}/run.py",
                "EntryPointArguments": [
                  "${Command}", "--config", "s3://${Bucket}/${CodePrefix}/job.toml",
                  "--incremental", "--skip-if-busy"
                ],
                "SparkSubmitParameters":
                  "--conf spark.archives=s3://${Bucket}/${CodePrefix}/environment.tar.gz#environment ${Settings} --conf spark.emr-serverless.driverEnv.AWS_DEFAULT_REGION=${AWS::Region} --conf spark.executorEnv.AWS_DEFAULT_REGION=${AWS::Region}"
              }},
              "ExecutionTimeoutMinutes": 2880,
              "RetryPolicy": {"MaxAttempts": 3},
              "ConfigurationOverrides": {"MonitoringConfiguration": {
                "S3MonitoringConfiguration": {"LogUri": "s3://${Bucket}/${LogPrefix}"}
              }}
            }
          - Settings: >-
              --conf spark.emr-serverless.driverEnv.PYSPARK_DRIVER_PYTHON=./environment/bin/python
              --conf spark.emr-serverless.driverEnv.PYSPARK_PYTHON=./environment/bin/python
              --conf spark.executorEnv.PYSPARK_PYTHON=./environment/bin/python
              --conf spark.emr-serverless.driverEnv.ALIGNLIB_CACHE=/tmp/alignlib
              --conf spark.executorEnv.ALIGNLIB_CACHE=/tmp/alignlib
              --conf spark.driver.memory=4g
              --conf spark.driver.memoryOverhead=12g
              --conf spark.executor.memory=4g
              --conf spark.executor.memoryOverhead=12g

  Alarms:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasEmail
    Properties: {TopicArn: !Ref Alarms, Protocol: email, Endpoint: !Ref AlarmEmail}

  AlarmPolicy:
    Type: AWS::SNS::TopicPolicy
    Properties:
      Topics: [!Ref Alarms]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Sid: FailedJobs
            Effect: Allow
            Principal: {Service: events.amazonaws.com}
            Action: sns:Publish
            Resource: !Ref Alarms
          - Sid: FailedStarts
            Effect: Allow
            Principal: {Service: cloudwatch.amazonaws.com}
            Action: sns:Publish
            Resource: !Ref Alarms
            Condition:
              StringEquals: {aws:SourceAccount: !Ref AWS::AccountId}

  JobFailed:
    Type: AWS::Events::Rule
    Properties:
      Description: An alignlib job failed, was cancelled or timed out.
      EventPattern:
        source: [aws.emr-serverless]
        detail-type: [EMR Serverless Job Run State Change]
        detail:
          applicationId: [!Ref Application]
          state: [FAILED, CANCELLED]
      Targets:
        - {Id: alarms, Arn: !Ref Alarms}

  StartFailed:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The schedule could not start the alignlib job.
      Namespace: AWS/Scheduler
      MetricName: TargetErrorCount
      Dimensions:
        - {Name: ScheduleGroup, Value: !Ref ScheduleGroup}
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref Alarms]

Outputs:
  Application:
    Description: For --application.
    Value: !Ref Application
  Role:
    Description: For --role.
    Value: !GetAtt JobRole.Arn
  SchedulerRole:
    Description: For --scheduler-role.
    Value: !GetAtt SchedulerRole.Arn
  Group:
    Description: For --group; the scheduler's role serves this group alone.
    Value: !Ref ScheduleGroup
