"""Whether two feeds agree, and how they differ. Nothing here imports the code that it checks."""
