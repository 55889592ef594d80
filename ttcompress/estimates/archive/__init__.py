"""The bytes of an archive: what it would store of each file, at about what that costs."""
