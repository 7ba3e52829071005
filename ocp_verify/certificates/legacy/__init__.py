"""Check the certificates that earlier releases wrote. Nothing here is used for new ones.

    encoding.py, owners.py, formula.py    the CNF that versions 1 to 3 refute
    drat.py                               the check of their DRAT proofs
    version1.py                           certificates that list no simplification steps

Stored proofs fit exactly these clauses, in this order and with these variable numbers. So the
first three modules must never change what they produce.
"""
