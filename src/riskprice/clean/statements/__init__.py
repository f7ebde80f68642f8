"""Getting data and reading it, in whatever form it was saved."""
