# Prints the variances of the repaired matrix in covariance_test.go, from 60-digit arithmetic.
import mpmath as mp

mp.mp.dps = 60
correlations = mp.matrix([[1, "0.9", "-0.6", "0.1"], ["0.9", 1, "0.8", "0.3"], ["-0.6", "0.8", 1, "0.2"], ["0.1", "0.3", "0.2", 1]])
scale = mp.diag([1, mp.mpf("1e-9"), mp.mpf("1e4"), mp.mpf("1e-5")])
values, vectors = mp.eigsy(scale * correlations * scale)
repaired = vectors * mp.diag([max(v, 0) for v in values]) * vectors.T
print([mp.nstr(repaired[j, j], 15) for j in range(4)])
