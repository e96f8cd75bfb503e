"""Run and time a solver in a child process, so that its crash or hang is only a result."""
