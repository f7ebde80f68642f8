"""Read market data: yields, growth, outside series, returns, factors, CDS quotes and ratings.

In go the files that settings such as `rate` and `returns` name, as their vendors saved them. Out
come plain tables in fractions, under the panel's ids, with notes on how they were read:

    TICKER  date        RET              firm    month  return  months
    BRK-B   2001-01-31  2.5%      ->     BRKb.N  24012  0.025   1

Vendors' column names are in statements/layouts.yaml. In reading order:

Shared by all the readers
    dated_table     opens a file and finds its dates
    rate_units      decides between fractions, percent and basis points
    tenors          reads names such as 10Y
    month_numbers   counts months, as 24012 for January 2001
One series in a file
    series          takes each year's last value; series_choice picks among several series
    yields          gives each year's risk-free rate; yield_files reads the user's own
    growth          reads the user's own expected growth
A value for each firm and date
    market_table    finds the firms and periods, and links the firms to the panel's
    returns, factors, ratings, quotes
                    each read one kind of file; cds_contracts picks among a firm's quotes
    market_data     reads all four for a dataset
"""
