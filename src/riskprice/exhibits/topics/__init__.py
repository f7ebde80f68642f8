"""One module for each topic, with a function for each of its figures and tables."""
