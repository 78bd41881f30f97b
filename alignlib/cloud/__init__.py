"""Jobs on EMR Serverless, and their schedules in EventBridge Scheduler."""
