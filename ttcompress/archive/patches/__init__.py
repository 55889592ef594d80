"""The models of version 2, which store a file as its departure from a file of the base."""
