"""Compare your own solver with exact answers, and shrink the case on which it fails."""

from ocp_verify import Instance, crosscheck, load


def my_solver(instance: Instance) -> list[str] | None:
    """Always take the edge that newly covers least. That looks right, and is not optimal."""
    covered: set[str] = set()
    order = []
    while not instance.required <= covered:
        new = {name: set(labels) - covered for name, labels in instance.edges.items()}
        useful = [name for name in new if new[name] & instance.required]
        if not useful:
            return None
        order.append(min(useful, key=lambda name: sum(instance.weights[s] for s in new[name])))
        covered |= new[order[-1]]
    return order


assert crosscheck(my_solver, count=18, heuristic=True)
print("Every answer is a valid covering.")

[fault] = crosscheck(my_solver, families="traps", count=1).faults
print(f"But {fault.reason}, on {load(fault.file)}")
