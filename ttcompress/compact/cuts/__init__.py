"""Tables of departures by dates, cut into the cheapest rectangles."""
