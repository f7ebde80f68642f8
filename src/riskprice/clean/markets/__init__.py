"""Yields, outside series, returns, factors, quotes and ratings, as plain tables."""
