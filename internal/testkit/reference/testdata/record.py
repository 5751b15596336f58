"""Makes up the test tables and records patsy's matrices for them.

Run it in this directory, with patsy, pandas and scipy; then run record.R.
"""
import json

import numpy as np
import pandas as pd
import patsy
from scipy.interpolate import CubicSpline

KEPT_ROWS = 8  # of the training table; all rows of the new one follow them


def table(rng, rows, spread):
    d = pd.DataFrame({
        "a": rng.choice(["low", "mid", "top"], rows),
        "b": rng.choice(["no", "yes"], rows),
        "c": rng.choice(["p", "q"], rows),
        "k": rng.choice([1, 2, 5, 10], rows),
        "flag": rng.random(rows) < 0.5,
        "x": (rng.normal(size=rows) * spread).round(3),
        "z": (10 + 3 * rng.normal(size=rows) * spread).round(3),
        "w": (3 + rng.uniform(-2, 2, rows) * spread).round(3),
        "t": (12 + rng.uniform(-12, 12, rows) * spread).round(2),
        "n": rng.integers(1, 5, rows),
    })
    signal = 0.5 * d.x + 0.4 * (d.a == "top") - 0.3 * (d.b == "yes")
    d["y"] = (2 + signal + rng.normal(size=rows) * 0.6).round(3)
    d["size"] = (np.exp(1 + signal / 2) * rng.gamma(8, 1 / 8, rows)).round(3)
    d["events"] = rng.poisson(np.exp(1.2 + signal / 2))
    d["wins"] = rng.binomial(d.n, 1 / (1 + np.exp(-signal)))
    return d


class Simple:
    """Each level against the first, about the mean of all levels."""

    def code_without_intercept(self, levels):
        k = len(levels)
        return patsy.ContrastMatrix(np.eye(k)[:, 1:] - 1 / k, [f"[Simp.{level}]" for level in levels[:-1]])

    def code_with_intercept(self, levels):
        reduced = self.code_without_intercept(levels).matrix
        return patsy.ContrastMatrix(np.c_[np.ones(len(levels)), reduced], [f"[Simp.{level}]" for level in levels])


CODINGS = [
    "C(a, Treatment)", "C(a, Treatment('mid'))", "C(k, Treatment(5))", "C(k, Treatment(-1))", "C(k, Sum)",
    "C(a, Sum('low'))", "C(k, Sum(0))", "C(k, Helmert)", "C(k, Diff)", "C(k, Poly)", "C(k, Poly([1, 2, 5, 10]))",
    "C(k, Simple)", "C(a, [[1, 2], [3, 4], [5, 7]])", "C(b, ContrastMatrix([[-1], [1]], ['[up]']))",
    "C(a, Sum, levels=['top', 'low', 'mid'])", "C(flag, Treatment(1))",
]
FUNCTIONS = """abs sign square cbrt exp exp2 expm1 sin cos tan arctan sinh cosh tanh arcsinh floor ceil trunc
round radians degrees negative reciprocal isnan isfinite isinf""".split()
FACTORS = [f"np.{name}(x)" for name in FUNCTIONS] + [
    "np.sqrt(w)", "np.log(w)", "np.log2(w)", "np.log10(w)", "np.log1p(w)", "np.arccosh(w)",
    "np.arcsin(w/6)", "np.arccos(w/6)", "np.arctanh(w/6)", "np.round(z, 1)", "np.round(z,decimals=-1)",
    "np.maximum(x,0)", "np.minimum(x, k)", "np.hypot(x, z)", "np.arctan2(x, z)", "np.clip(x,-0.5,0.5)",
    "np.clip(x, None, 0)", "np.where(x>0, z, -z)", "np.where(flag, 'on', a)", "np.power(w, x)",
    "np.logical_and(flag, k-1)", "np.logical_or(flag, x>0)", "np.logical_not(k-1)", "np.logical_xor(flag, x>0)",
    "I(x+z+w-1)", "I(x*z/w)", "I(-x**2)", "I(2**-w)", "I(x**7)", "I(x//0.3)", "I(x%-0.3)", "I(2*np.pi*t)",
    "I(x<0)", "I(k<=2)", "I(k>2)", "I(k>=5)", "I(a=='mid')", "I(a!=b)", "I(a<'mid')", "I(a+b)",
    "I(~flag&(x>0)|(k==1))", "I(flag+(x>0))", "I(flag*(x>0))", "I(flag*2)", "I(k&3)", "I(~k)",
    "C(k%3)", "C(k/2)", "C(k**2)", "C(np.floor(w))", "x > 0", "Q('x')",
    "center(x)", "standardize(z)", "scale(z, ddof=1)", "standardize(z, center=False)", "standardize(z, rescale=False)",
    "center(I(center(z)**2))", "standardize(bs(x, df=4))",
    "bs(x, df=5)", "bs(z, 3, degree=0)", "bs(w, df=4, degree=2, include_intercept=True)",
    "bs(t, knots=[16, 8], lower_bound=0, upper_bound=24)",
    "cr(x, df=4)", "cr(z, df=3, constraints='center')", "cr(t, knots=[10, 12], lower_bound=9, upper_bound=14)",
    "cr(k, df=3)", "cr(x, df=2, constraints=[[1, 1, 0, 2], [0, 1, 1, 0]])",
    "cc(t, df=4)", "cc(t, df=4, constraints='center')", "cc(t, knots=[10, 12], lower_bound=9, upper_bound=14)",
    "te(cr(x, df=3), cc(t, df=3))", "te(cr(x, df=3), bs(z, df=3), constraints='center')",
]
TERMS = [
    "a:b", "0 + a:b", "a:b:c", "a*b*x", "a/b", "(a + b)/x", "(a + b + x)**2 - a", "x:a + z + b + x", "0 + a:x + a:b",
    "c + a:b:c:flag", "b:c + a:b:c + a:flag", "a + (x - 1)", "0 + a + 1", "x - 0 - 1", "a*b - (1 + a)",
    "C(a, Sum):C(k, Poly)", "bs(x, df=3):a:bs(z, df=3)",
]


def rounded(values):
    return [float(f"{v:.15g}") for v in np.ravel(values)]


def main():
    rng = np.random.default_rng(2026)
    data, new = table(rng, 60, 1), table(rng, 5, 0.5)
    data.to_csv("table.csv", index=False)
    new.to_csv("new.csv", index=False)
    records = {}
    for formula in CODINGS + ["0 + " + c for c in CODINGS] + ["0 + " + f for f in FACTORS] + TERMS:
        matrix = patsy.dmatrix(formula, data)
        values = np.vstack([matrix[:KEPT_ROWS], patsy.build_design_matrices([matrix.design_info], new)[0]])
        records[formula] = {"names": matrix.design_info.column_names, "values": rounded(values)}
    # With two knots patsy's cc does not sum to one, so this comes from scipy.
    t = np.r_[data.t[:KEPT_ROWS], new.t]
    periodic = [CubicSpline([0, 8, 24], values, bc_type="periodic")(t) for values in ([1, 0, 1], [0, 1, 0])]
    records["periodic spline on two knots"] = {"values": rounded(np.column_stack(periodic))}
    records["demo_data"] = {"values": rounded([patsy.demo_data("a", "x", "y")[name] for name in "xy"])}
    with open("patsy.json", "w") as out:
        out.write("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in records.items()) + "\n}\n")


main()
