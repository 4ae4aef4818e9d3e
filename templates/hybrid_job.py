"""Color a graph inside an Amazon Braket Hybrid Job, whose tasks have priority in a QPU's queue.

python hybrid_job.py WHEEL 20           # creates the job, which spends at most $20 on tasks
python hybrid_job.py WHEEL 20 JOB_ARN   # creates a job that resumes from that job's checkpoints

WHEEL is this library's wheel, from `pip wheel --no-deps .`; the job installs it. The job's own
instance is billed by time, and max_cost does not cover that.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from braket.aws import AwsQuantumJob
from braket.jobs import get_job_device_arn, save_job_result

import pl_listcolor as lc

FORTE = "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-1"


def run():
    """What the job runs. The journal goes into the job's checkpoint folder by itself."""
    max_cost = float(json.loads(Path(os.environ["AMZN_BRAKET_HP_FILE"]).read_text())["max_cost"])
    problem = lc.Problem([(0, 1), (1, 2), (0, 2)], 3)
    result = lc.solve(problem, get_job_device_arn(), presolve=False, solutions=6, max_cost=max_cost)
    print(result)
    save_job_result(result.to_dict())
    return result


def create(wheel, max_cost, earlier_job=None):
    """Send this script and the wheel to AWS."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "coloring_job")
        source.mkdir()
        shutil.copy(__file__, source / "hybrid_job.py")
        shutil.copy(wheel, source)
        # The job's container runs pip in the folder above the source.
        (source / "requirements.txt").write_text(f"./{source.name}/{Path(wheel).name}\n")
        return AwsQuantumJob.create(
            FORTE,
            source_module=str(source),
            entry_point="coloring_job.hybrid_job:run",
            hyperparameters={"max_cost": max_cost},
            copy_checkpoints_from_job=earlier_job,
        )


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    print(create(*sys.argv[1:]).arn)
