"""A function for each figure and table, in a module for each topic.

A function has the name of its exhibit's files, and its caption says what it shows. A figure's
takes ``(results, canvas)`` and returns a `FigureExhibit`. A table's takes ``(results)`` and returns
a `TableExhibit`. ../catalogue.py lists them all, and says how to add one.
"""
