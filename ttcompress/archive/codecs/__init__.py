"""Integers, numerals and texts to byte streams and back. Nothing here knows a GTFS file or column."""
