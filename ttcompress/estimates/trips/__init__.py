"""What the timetable would take with its trips folded further, or merged across services."""
