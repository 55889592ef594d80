"""The .ttc format, which docs/archive-format.md specifies. Each module holds a writer and its reader."""
