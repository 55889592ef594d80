"""Zips and folders: finding members, reading them within limits, and atomic outputs."""
