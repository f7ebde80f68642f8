# Settings for `riskprice run` and `explain` in this folder. Remove the # before a line to use it.
# What is left out takes its default. The manual's page configuration.md lists every setting,
# and `riskprice --help` says where the manual is.

# Your data
# panel: panel_template.csv # the file to run, unless the command names one
# market_caps: caps.csv # if the market caps are in a file of their own
# sectors: sectors.csv # and likewise the sectors
# first_year: 2005
# last_year: 2024
# suspects: drop # leave out values that look like slips, such as a thousandfold market cap
# columns: { cfo: Operating cash flow, sga: Overheads } # if a column is not recognised

# Assumptions. Rates are fractions: 0.04 is 4%.
growth: 0.04 # of cash flow, in each year to come; or survey, for forecasters' expectations
rate: 0.036362 # the risk-free interest rate; or ten_year, for each year's US Treasury yield
tax: 0.20

# Method
# spec: debiased # lead with the debiased index; the default is corrected, the thesis's method
# min_years: 5 # the fewest consecutive years that a firm must have
# robustness: false # skip the bands and the grid of specifications, for a quicker run
# compare_with: thesis # draw another dataset, or another run's results folder, beside this one

# Figures
figures:
  width: 6.3 # inches; the text width of an A4 page
  font_size: 10
  formats: [pdf, png] # and svg
  greyscale: false
  # decimal: comma
  # labels: { Year: Jaar } # replaces any text in a figure
