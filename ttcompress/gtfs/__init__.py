"""Files to tables and back: containers, encodings, dialects and safe writes."""
