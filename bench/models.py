"""Times gglasso on the problem that bench/models.R left in a folder, at its default tolerances and at tight ones."""

import contextlib
import importlib.metadata
import io
import statistics
import sys
import time

import numpy as np
from gglasso.solver.admm_solver import ADMM_MGL
from gglasso.solver.single_admm_solver import ADMM_SGL

folder, model, size, first, second = sys.argv[1:]
size, first, second = int(size), float(first), float(second)
matrices = np.fromfile(f"{folder}/s").reshape(-1, size, size)


def solve(s, **tolerances):
    start = np.stack([np.eye(s.shape[1])] * len(s))
    with contextlib.redirect_stdout(io.StringIO()):
        if model == "latent":
            found, _ = ADMM_SGL(s[0], first, start[0], latent=True, mu1=second, **tolerances)
            return np.stack([found["Theta"], found["L"]])
        found, _ = ADMM_MGL(s, first, second, {"fused": "FGL", "group": "GGL"}[model], start, **tolerances)
        return found["Theta"]


# Its loops are compiled on first use.
solve(matrices[:, :5, :5].copy())
print(importlib.metadata.version("gglasso"))
for name, tolerances in {"default": {}, "tight": {"tol": 1e-9, "rtol": 1e-7}}.items():
    seconds = []
    while sum(seconds) < 1:
        began = time.perf_counter()
        answer = solve(matrices, **tolerances)
        seconds.append(time.perf_counter() - began)
    answer.tofile(f"{folder}/{name}")
    print(statistics.median(seconds))
