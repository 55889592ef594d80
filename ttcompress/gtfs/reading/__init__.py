"""A feed's files as tables, in whatever form they were saved."""
