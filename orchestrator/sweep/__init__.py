"""Many trials: orders, failures, repeats, executors and resuming."""
