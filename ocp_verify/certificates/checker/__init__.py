"""The checker of certificates. docs/certificates.md specifies the format and the rules.

It searches for nothing, and imports no code that does. Each rule rests on one fact: for a, b ≥ 1,
2^(a+b) ≥ 2^a + 2^b, so splitting a step never raises the cost. Start reading at `claims.py`.
"""
