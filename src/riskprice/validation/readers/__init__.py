"""Files of returns, factors, quotes and ratings, as plain tables in fractions."""
