"""A peer script runs as SCRIPT NAME FOLDER. It prints its times as JSON, and leaves each answer in the folder."""

import json
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import threadpoolctl

name, folder = sys.argv[1], Path(sys.argv[2])
results = []


def load(sample):
    spec = json.loads((folder / "inputs.json").read_text())[sample]
    return np.fromfile(folder / f"{sample}.bin", dtype=f"f{spec['bytes']}").reshape(-1, spec["points"])


def measure(peer, run, calls=1):
    """The median of three to fifteen calls, after one that warms up."""
    run()
    times = []
    while len(times) < 3 or (len(times) < 15 and sum(times) < 2):
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
    file = f"python-{len(results)}.answer"
    np.asarray(answer, dtype=np.float32).tofile(folder / file)
    results.append({"peer": peer, "ms": 1000 * statistics.median(times) / calls, "answer": file})


def with_blas(package):
    kernels = {pool["architecture"] for pool in threadpoolctl.threadpool_info() if pool["internal_api"] == "openblas"}
    title = {"sklearn": "scikit-learn", "numpy": "NumPy"}.get(package.__name__, package.__name__)
    return f"{title} {package.__version__} (OpenBLAS {', '.join(kernels) or 'absent'})"


def main(workloads):
    workloads[name]()
    print(json.dumps(results))
