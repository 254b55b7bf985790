"""Finds flaps, loops, black holes and dependence on arrival order on real routing software."""

from orchestrator.api import BadInput, Completed, FlaplabError, Lab, Result, Run, Unsupported, lab, run

__all__ = ["BadInput", "Completed", "FlaplabError", "Lab", "Result", "Run", "Unsupported", "lab", "run"]
