"""Run the two programs that `make proofs` builds."""

import atexit
import json
import subprocess
from functools import cache

from conftest import ROOT, Run

PROOFS = ROOT / "proofs"
OCP_CHECK = PROOFS / ".lake/build/bin/ocp-check"
OCP_EVAL = PROOFS / ".lake/build/bin/ocp-eval"


@cache
def _evaluator():
    process = subprocess.Popen([OCP_EVAL], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    atexit.register(process.communicate)
    return process


def evaluate(definition, **arguments):
    """Evaluate one of the Lean definitions. Programs/Eval.lean lists them."""
    process = _evaluator()
    print(json.dumps({"evaluate": definition, **arguments}), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def numbered(graph):
    """Give an instance as the arguments of `evaluate`."""
    return {
        "weights": graph.weights,
        "required": [label for label, is_required in enumerate(graph.required) if is_required],
        "edges": [list(edge) for edge in graph.edges],
    }


def ocp_check(*arguments):
    done = subprocess.run([OCP_CHECK, *arguments], capture_output=True, text=True, timeout=60)
    return Run(done.returncode, done.stdout, done.stderr)
