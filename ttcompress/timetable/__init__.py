"""Tables to trips, runs and patterns; and back, and compared."""
