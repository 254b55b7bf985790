"""Router families: what each can express, and how it is configured, started and read."""
