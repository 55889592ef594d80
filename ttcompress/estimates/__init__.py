"""What other options would save on a feed, judged from counts and samples. See docs/estimates.md."""
