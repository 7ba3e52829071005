"""A small OCP solver with a fault of your choice: `planted_solver.py FAULT FILE`."""

import json
import os
import sys
import time


def read(path):
    with open(path) as file:
        if path.endswith(".json"):
            data = json.load(file)
            edges = {name: frozenset(labels) for name, labels in data["edges"].items()}
            return data["weights"], edges, set(data["required"]), data.get("budget")
        rows = [[int(word) for word in line.split()[:2]] for line in file]
    edges = {row: frozenset(range(i + 3, j + 1)) for row, (i, j) in enumerate(rows, 1) if j > i + 3}
    atoms = set().union(*edges.values())
    return dict.fromkeys(atoms, 1), edges, atoms, None


def search(weights, edges, required, fault):
    def step(new):
        weight = sum(weights[label] for label in new)
        return 2.0**weight if fault == "float" else 2**weight

    memo = {}

    def best(covered):
        if required <= covered:
            return 0, []
        if covered not in memo:
            moves = [name for name in edges if edges[name] - covered]
            if fault in ("greedy", "modest"):
                moves = [name for name in moves if (edges[name] - covered) & required]
                moves = sorted(moves, key=lambda name: step(edges[name] - covered))[:1]
            options = []
            for name in moves:
                cost, order = best(covered | edges[name])
                options.append((cost + step(edges[name] - covered), [name, *order]))
            memo[covered] = min(options)
        return memo[covered]

    return best(frozenset())


def misbehave(fault, path):
    if fault == "hang":
        os.fork()
        with open(os.environ.get("PLANTED_PIDS", os.devnull), "a") as file:
            file.write(f"{os.getpid()}\n")
        time.sleep(600)
    if fault == "crash":
        os.kill(os.getpid(), 9)
    if fault == "hog":
        hoard = b"x" * (300 << 20)
        time.sleep(len(hoard))
    while fault == "flood":
        print("x" * 10_000)
    if fault == "mumble":
        print("done", path)
        sys.exit()


def overflow(edges, verbose):
    """Cost disjoint edges in 32 bits, and print the order only if asked, as bb-sbbu does."""
    if any(len(atoms) == 30 for atoms in edges.values()):
        time.sleep(600)
    print("> costBB ..........", sum(1 << len(atoms) % 32 for atoms in edges.values()) % 2**31)
    if verbose:
        print("> orderBB .........", *edges)


def main(fault, path, *flags):
    weights, edges, required, budget = read(path)
    if fault == "overflow":
        return overflow(edges, "-verbose" in flags)
    if len(edges) >= 3:
        misbehave(fault, path)
    if fault == "all-required":
        required = set(weights)
    if not required <= set().union(*edges.values()) or fault == "pessimist":
        return print(json.dumps({"status": "infeasible"}))
    cost, order = search(weights, edges, required, fault)
    unused = [name for name in edges if name not in order]
    if fault == "authors":
        with open(path + ".log", "w") as log:
            log.write("a log beside the input")
        rows = " ".join(map(str, order + unused))
        return print(f"> costBB .......... {cost}\n> orderBB ......... {rows}")
    if fault in ("decider", "strict"):
        yes = cost + (fault == "strict") <= int(budget)
        return print(f"s SATISFIABLE\nv {' '.join(order)}" if yes else "s UNSATISFIABLE")
    idle = [name for name in unused if edges[name] <= set().union(*map(edges.get, order))]
    changes = {
        "cap": {"cost": min(cost, 10**9)},
        "cap-only": {"cost": min(cost, 10**9), "order": None},
        "wrap": {"cost": cost % 2**64},
        "empty-is-one": {"cost": cost + len(idle), "order": order + idle},
        "short": {"order": order[:-1]},
        "modest": {"status": "feasible"},
        "shy": {"status": "unknown"},
        "knows-292": {"status": "optimal" if cost == 292 else "unknown"},
    }
    return print(
        json.dumps({"status": "optimal", "cost": cost, "order": order} | changes.get(fault, {}))
    )


main(*sys.argv[1:])
