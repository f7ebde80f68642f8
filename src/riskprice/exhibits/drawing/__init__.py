"""Drawing and typesetting: the style that all topics share, and their files."""
