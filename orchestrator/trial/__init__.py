"""One lab from start to teardown: steps, waiting, probes and lockstep."""
