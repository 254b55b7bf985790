"""From saved trials to a Result, and the run's folder."""
