"""Times patsy and statsmodels. It reads a job a line, and prints its seconds."""
import gc
import sys
import time

import numpy as np
import pandas as pd
import patsy
import statsmodels.formula.api as smf

folder = sys.argv[1]
data = pd.DataFrame({name: np.fromfile(f"{folder}/{name}.number") for name in ["a", "b", "c", "y", "won"]})
for name in "ABCDG":
    codes = np.fromfile(f"{folder}/{name}.factor", np.int32)
    data[name] = pd.Categorical.from_codes(codes, [f"{name}{i:04}" for i in range(codes.max() + 1)])
text = data[["A", "B"]].astype(object)


def best_seconds(job, calls=1):
    times = []
    while len(times) < 3 or len(times) < 7 and sum(times) < 6:
        gc.collect()
        start = time.perf_counter()
        for _ in range(calls):
            job()
        times.append(time.perf_counter() - start)
    return min(times) / calls


def seconds(kind, formula):
    if kind == "row":
        design = patsy.dmatrix(formula, data).design_info
        row = {"a": [0.5], "b": [1.5], "A": ["A0001"], "B": ["B0002"]}
        return best_seconds(lambda: patsy.build_design_matrices([design], row), 100)
    if kind == "ols":
        return min(best_seconds(lambda: smf.ols(formula, data).fit(method=method).bse) for method in ["pinv", "qr"])
    if kind == "logistic":
        return best_seconds(lambda: smf.logit(formula, data).fit(disp=0).bse)
    if kind == "sparse":
        return float("nan")
    return best_seconds(lambda: patsy.dmatrix(formula, text if kind == "text" else data))


for line in sys.stdin:
    print(seconds(*line.strip().split(" ", 1)), flush=True)
