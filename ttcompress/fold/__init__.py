"""Patterns to templates and frequency rows."""
