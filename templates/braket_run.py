"""Color triangle.col on Braket: on this machine under IonQ Forte's noise, or with --ionq on the
real one.

python braket_run.py              # free; needs no AWS account
python braket_run.py --ionq 20    # spends at most $20; repeat the command to resume after a break
"""

import argparse
from pathlib import Path

import pl_listcolor as lc

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
parser.add_argument(
    "--ionq", type=float, metavar="DOLLARS", help="run on IonQ Forte, for at most this much"
)
max_cost = parser.parse_args().ionq

problem = lc.read(Path(__file__).with_name("triangle.col"))
# Presolve would color a triangle with no circuit. Given the count, the first round takes one
# iteration.
options = {"presolve": False, "solutions": 6, "native": True, "seed": 1}
if max_cost is None:
    options |= {"device": "braket.local.qubit", "noise": "ionq-forte"}
else:
    options |= {"device": "ionq-forte", "max_cost": max_cost, "journal": "triangle-journal.json"}

print(lc.dry_run(problem, **options), end="\n\n")
result = lc.solve(problem, **options)
print(result)
