"""The smallest GTFS that runs the same journeys on every date. docs/compaction.md has the rules."""
