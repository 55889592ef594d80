"""One feed from end to end: read, group, solve, write and check."""
