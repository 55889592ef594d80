"""Which ids a column or a file names, when the spec says nothing about it."""
