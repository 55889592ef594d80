"""Whether two feeds run the same journeys on every date, whatever the ids that only name them."""
