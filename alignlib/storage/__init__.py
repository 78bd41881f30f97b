"""Where bytes are kept: on a file system, or on S3."""
