"""The checker: feasibility, and ε-complementary slackness. It shares no code with a solver."""
