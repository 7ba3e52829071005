"""Check the certificates of earlier releases. Stored proofs fit this code, so it is frozen.

ocp-certificate/4 lacks only the rule `duals`, and needs nothing from here.

ocp-certificate/2 and /3 have the rule `drat` in place of `lrat`, with the keys `layers` and
`symmetries`. drat.py checks that proof against the frozen encoding in encoding.py, owners.py and
formula.py. Format 2 also has no `writer`, lists of names, runs, `repeats` or `kinds`. If its
instance has been saved again with sorted keys, `check` says so and exits 3.

ocp-certificate/1 has `raw` and `encoding`, and under `proofs` the `part`, `bound` and `layers` of
each DRAT proof. It lists no simplifications, so version1.py runs the simplifier, builds each
formula again and replays the proofs. Unless the certificate is raw, it then also proves the claim
again, so that the simplifier is not trusted. Formulas of encoding 1 cannot be built again. They
are taken as stored, and the claim is always proved again.

Formats 1 and 2 wrote no certificates.json for several files. There, a gap in the numbers of the
subfolders shows that one is missing.
"""
