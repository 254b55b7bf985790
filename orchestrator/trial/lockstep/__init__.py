"""Keeps routers in step, by delivering their routing messages only at common instants."""
