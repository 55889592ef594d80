"""CSV bytes to columns and back: encodings, headers, records and arrays."""
