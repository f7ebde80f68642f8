"""The study's table of contents: one short function, a *stage*, for each rule of the workflow.

A stage takes the rule's tables and settings as named arguments, calls the method, and returns the
rule's outputs as a named tuple. `@publishes` marks the tables that people get as CSV files.

In reading order, `data` makes the panel, and `estimation` and `monthly` make the index from it.
`uncertainty`, `choices`, `comparison` and `replication` check how far that holds. `credit` applies
it, and `validation` tests it against what `markets` reads.

Two modules hold no stages. `signatures` finds the stages, and `memory` runs them without Snakemake,
for `riskprice.estimate`.
"""
