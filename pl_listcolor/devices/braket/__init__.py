"""Amazon Braket. This package is imported only when a Braket device is asked for."""
