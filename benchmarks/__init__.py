"""Benchmarks. Run one from the checkout with ``python -m benchmarks.NAME``; none contacts AWS."""

import os

os.environ.update(
    AWS_EC2_METADATA_DISABLED="true", AWS_ACCESS_KEY_ID="testing", AWS_SECRET_ACCESS_KEY="testing"
)
