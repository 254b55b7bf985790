"""`python -m flaplab` is the flaplab command."""

from orchestrator.cli.main import main

main()
