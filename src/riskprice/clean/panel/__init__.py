"""From a source to the canonical panel, with an account of every row."""
