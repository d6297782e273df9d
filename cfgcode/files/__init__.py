"""Reading files as people save them, and writing them without risk to what was there."""
