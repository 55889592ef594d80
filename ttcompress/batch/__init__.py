"""Many feeds, on any concurrent.futures executor."""
