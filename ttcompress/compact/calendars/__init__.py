"""Services as sets of dates, and sets of dates as the fewest calendar rows."""
