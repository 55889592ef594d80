"""The parts of reference_decoder.py, in the order of docs/archive-format.md."""
