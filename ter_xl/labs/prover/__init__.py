"""The one prover that every kind of table uses.

`amounts.py` carries a number with the digits that are not printed, `comparison.py` holds a printed result to it,
`columns.py` chooses one formula for a column, `ledger.py` records what became of every number, and `guard.py`
keeps a printed exposure over its limit from passing.
"""
