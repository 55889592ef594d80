"""Tables to trips, runs and patterns, and back."""
