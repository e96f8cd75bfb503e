"""Find a solver, run it in a child process, judge its answer and keep the result."""
