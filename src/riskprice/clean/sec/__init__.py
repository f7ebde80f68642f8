"""The SEC's XBRL company facts."""
