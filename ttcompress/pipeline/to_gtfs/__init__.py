"""One feed to standard GTFS, folded or compacted."""
