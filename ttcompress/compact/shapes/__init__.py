"""Shapes stored once, and thinned on request."""
