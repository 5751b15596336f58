"""Times patsy and statsmodels on one job. See peer.go for the arguments and the output."""
import ctypes
import gc
import pathlib
import platform
import sys
import time

folder, kind, formula = sys.argv[1:]
if kind not in ["dense", "text", "row", "ols", "logistic"]:
    print("NaN")
    sys.exit()

import numpy as np
import pandas as pd
import patsy
import statsmodels.formula.api as smf


def read_column(path):
    if path.suffix == ".number":
        return np.fromfile(path)
    codes = np.fromfile(path, np.int32)
    return pd.Categorical.from_codes(codes, [f"{path.stem}{i:04}" for i in range(codes.max() + 1)])


def return_memory():
    """Gives free memory back to the system. glibc would keep arrays of up to 32 MB."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def best_seconds(job, calls=1):
    """The fastest of 3 runs, and of up to 4 more that begin within 3 seconds."""
    times = []
    while len(times) < 3 or len(times) < 7 and sum(times) < 3:
        return_memory()
        start = time.perf_counter()
        for _ in range(calls):
            job()
        times.append(time.perf_counter() - start)
    return min(times) / calls


def seconds(data):
    if kind == "row":
        design = patsy.dmatrix(formula, data).design_info
        row = {"a": [0.5], "b": [1.5], "A": ["A0001"], "B": ["B0002"]}
        return best_seconds(lambda: patsy.build_design_matrices([design], row), 100)
    if kind == "ols":
        methods = ["pinv", "qr"]
        return min(best_seconds(lambda: smf.ols(formula, data).fit(method=m).bse) for m in methods)
    if kind == "logistic":
        return best_seconds(lambda: smf.logit(formula, data).fit(disp=0).bse)
    if kind == "text":
        data = data[["A", "B"]].astype(object)
    return best_seconds(lambda: patsy.dmatrix(formula, data))


print(seconds(pd.DataFrame({path.stem: read_column(path) for path in pathlib.Path(folder).iterdir()})))
