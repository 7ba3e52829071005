"""Solve an instance, write a certificate, and confirm the optimum without trusting the solver."""

import tempfile

from ocp_verify import Instance, check, check_certificate, solve

instance = Instance(
    weights={"s1": 4, "s2": 2, "s3": 8, "s4": 2, "s5": 2},
    edges=[["s1", "s2"], ["s2", "s3", "s4", "s5"], ["s3", "s4"], ["s4", "s5"]],
)

with tempfile.TemporaryDirectory() as folder:
    solution = solve(instance, certificate=folder)
    for step in check(instance, solution.order).steps:
        print(f"{step.edge} newly covers {', '.join(step.residual)}, for 2^{step.weight}")
    confirmed = check_certificate(folder)

assert confirmed.ok
assert confirmed.cost == solution.cost == 292
print(f"Confirmed: {confirmed.reason}.")
