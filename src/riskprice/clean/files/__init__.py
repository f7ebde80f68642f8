"""Tables, numbers and dates in the forms that people save them."""
