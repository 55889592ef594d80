"""What a feed is made of: tables, shapes, trips, stop lists, running times and departures."""
