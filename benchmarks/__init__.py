"""Measurements against targets. docs/benchmarks.md lists the commands and their current figures."""
