"""What the tables mean: fields with their types and defaults, references, calendars and times."""
