"""The regression gate: right answers, and no more time than at a git revision, for any solver or ours."""
