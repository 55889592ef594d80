"""One data model of what a run did, and its views: terminal, JSON, HTML and tables."""
