"""One short function for each stage: it takes `Results`, calls the method, and names its tables.

The workflow, the commands and `riskprice.estimate` all run these.
"""
