"""`match`, `sweep` and their results, over the program `saddle`. No player loads this."""
