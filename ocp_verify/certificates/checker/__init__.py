"""The checker of certificates. docs/certificate-format.md specifies what it reads.

It searches for nothing, and imports no code that does. Read it in this order:

    claims.py       what a certificate claims, and how the pieces of its proof add up
    steps.py        rules that make the instance smaller
    parts.py        what is left, split into parts that share no label
    prices.py, kinds.py, intervals.py, states.py, duals.py, clauses.py
                    six rules, each of which shows that a part costs at least so much
    symmetries.py, proof_files.py, lrat.py
                    what clauses.py needs to check a SAT solver's proof

Most rules rest on one fact, *splitting*: for a, b ≥ 1, 2^a + 2^b ≤ 2^(a+b). So a step that is
split in two never costs more. Two labels of weight 3 cost 8 + 8 apart, and 64 together.

Several rules *cap* a weight before they raise 2 to it, as a file may hold a weight of 10^18. A
capped cost is at most the true cost, so a lower bound on capped costs holds for true ones too.
"""
