"""Obtains and caches root file systems: Debian's, a user's build, a Docker image."""
