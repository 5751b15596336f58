"""Writes exact.json: the textbook formulas, in so many digits that nothing cancels or underflows."""
import json
import pathlib

from mpmath import erfc, exp, log, loggamma, mp, mpf, sqrt

mp.dps = 2000
THETA = mpf(2.5)

LINKS = {
    "identity": (lambda v: v, [1e-9, 0.3, 1 - 2**-30]),
    "sqrt": (lambda v: v * v, [1e-5, 0.7]),
    "inverse": (lambda v: 1 / v, [1.5, 1e9]),
    "inverse-square": (lambda v: 1 / sqrt(v), [1.5]),
    "log": (exp, [-800, -40, -1e-9, 3, 40, 800]),
    "logit": (lambda v: 1 / (1 + exp(-v)), [-800, -50, -0.5, 2, 50, 800]),
    "probit": (lambda v: erfc(-v / sqrt(2)) / 2, [-50, -8.1, -7.9, -0.5, 2, 20, 50]),
    "cloglog": (lambda v: 1 - exp(-exp(v)), [-800, -9.3, -9.1, 0.5, 3, 7]),
}


def xlog(a, b):
    return a * log(a / b) if a else 0


# The deviance, the variance and some responses.
FAMILIES = {
    "gaussian": (lambda y, m: (y - m) ** 2, lambda m: 1, [-2]),
    "binomial": (lambda y, m: 2 * (xlog(y, m) + xlog(1 - y, 1 - m)), lambda m: m * (1 - m), [0, 0.125, 1]),
    "poisson": (lambda y, m: 2 * (xlog(y, m) - y + m), lambda m: m, [0, 3]),
    "gamma": (lambda y, m: 2 * (y / m - 1 - log(y / m)), lambda m: m**2, [3]),
    "inverse-gaussian": (lambda y, m: (y - m) ** 2 / (y * m * m), lambda m: m**3, [3]),
    "tweedie": (lambda y, m: 4 * (sqrt(y) - sqrt(m)) ** 2 / sqrt(m), lambda m: m * sqrt(m), [0, 3]),
    "negative-binomial": (
        lambda y, m: 2 * (xlog(y, m) - xlog(y + THETA, m + THETA)), lambda m: m + m * m / THETA, [0, 3]),
}


def derivatives(f, x):
    """Returns f and its first two derivatives, by central differences."""
    h = mpf(10) ** -40
    below, at, above = f(x - h), f(x), f(x + h)
    return at, (above - below) / (2 * h), (above - 2 * at + below) / h**2


def rows():
    for family, (deviance, variance, responses) in FAMILIES.items():
        for link, (mean, points) in LINKS.items():
            if link in ("logit", "probit", "cloglog") and family != "binomial":
                points = points[2:4]
            for linear in points:
                mu, slope, _ = derivatives(mean, mpf(linear))
                if family == "binomial" and mu >= 1:
                    continue
                for y in responses:
                    value, first, second = derivatives(lambda v: deviance(mpf(y), mean(v)), mpf(linear))
                    want = [value, -first / 2, slope**2 / variance(mu), second / 2]
                    if max(map(abs, want)) < 1e150:
                        yield {"family": family, "link": link, "y": y, "linear": linear, "want": list(map(float, want))}


def log_likelihood(y, linear, log_theta):
    theta, mean = exp(log_theta), exp(linear)
    return (loggamma(y + theta) - loggamma(theta) - loggamma(y + 1)
            + theta * log_theta + y * linear - (y + theta) * log(mean + theta))


def thetas():
    mp.dps = 200
    for theta in [0.01, 2.5, 19.5, 300, 1e7]:
        for y, mean in [(0, 4), (3, 0.2), (1000, 700)]:
            linear, log_theta = log(mean), log(theta)
            value, first, second = derivatives(lambda t: log_likelihood(y, linear, t), log_theta)
            score = lambda t: derivatives(lambda v: log_likelihood(y, v, t), linear)[1]
            want = [value, first, -second, derivatives(score, log_theta)[1]]
            yield {"y": y, "mean": mean, "theta": theta, "want": list(map(float, want))}


def lines(records):
    return ",\n".join(json.dumps(r, separators=(",", ":")) for r in records)


text = '{"rows":[\n%s\n],\n"theta":[\n%s\n]}\n' % (lines(rows()), lines(thetas()))
pathlib.Path(__file__).with_name("exact.json").write_text(text)
