# A nightly job for the Kubeflow Spark Operator. Set the image, which deploy/Dockerfile builds, and
# the URL of your job.toml, and the region. The service account must be given rights to the bucket.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: alignlib
---
# The driver makes and removes its executors, their settings and its own service.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: alignlib
rules:
  - apiGroups: [""]
    resources: [pods, services, configmaps, persistentvolumeclaims]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: alignlib
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: alignlib}
subjects:
  - {kind: ServiceAccount, name: alignlib}
---
apiVersion: sparkoperator.k8s.io/v1beta2
kind: ScheduledSparkApplication
metadata:
  name: alignlib-nightly
spec:
  schedule: "0 2 * * *"
  concurrencyPolicy: Forbid
  successfulRunHistoryLimit: 3
  failedRunHistoryLimit: 3
  template:
    type: Python
    pythonVersion: "3"
    mode: cluster
    sparkVersion: "4.0.1"
    image: registry.example.com/alignlib:latest
    mainApplicationFile: local:///opt/alignlib/run.py
    arguments: [memory, --config, "s3://my-bucket/code/job.toml"]
    restartPolicy: # each attempt resumes the last
      type: OnFailure
      onFailureRetries: 2
      onFailureRetryInterval: 60
      onSubmissionFailureRetries: 2
      onSubmissionFailureRetryInterval: 60
    sparkConf:
      spark.kubernetes.driverEnv.AWS_DEFAULT_REGION: us-east-1
      spark.executorEnv.AWS_DEFAULT_REGION: us-east-1
    # The work is done in Python, whose memory is the overhead.
    driver:
      serviceAccount: alignlib
      cores: 4
      memory: 4g
      memoryOverhead: 12g
    executor:
      serviceAccount: alignlib
      instances: 4
      cores: 4
      memory: 4g
      memoryOverhead: 12g
