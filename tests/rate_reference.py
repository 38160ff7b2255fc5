"""Integrals of theta^(shape-1) exp(-rate theta) prod (1 - exp(-theta gap))^count, by mpmath."""

import math

import mpmath as mp

_NODES = mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 100)  # twelve of them


def by_sum(shape, rate, gaps, counts, digits=150):
    """The binomial expansion, for a few whole counts. At shape 0 it is the limit of the sum."""
    with mp.workdps(digits):
        terms = [(1, mp.mpf(rate))]
        for gap, count in zip(gaps, counts, strict=True):
            terms = [
                (c * (-1) ** j * math.comb(count, j), w + j * mp.mpf(gap))
                for c, w in terms
                for j in range(count + 1)
            ]
        if shape == 0:
            return -mp.fsum(c * mp.log(w) for c, w in terms)
        return mp.gamma(shape) * mp.fsum(c * w ** -mp.mpf(shape) for c, w in terms)


@mp.workdps(30)
def by_quadrature(shape, rate, gaps, counts, below=mp.inf):
    """Gauss-Legendre panels over log(theta), up to theta = `below`.

    The panels march left from a point beyond the mass, short enough that the integrand changes
    little in each. Where every exponential is linear, the rest is a power of theta.
    """
    shape, rate = mp.mpf(shape), mp.mpf(rate)
    pairs = [(mp.mpf(gap), mp.mpf(count)) for gap, count in zip(gaps, counts, strict=True) if count]
    order = shape + mp.fsum(count for _, count in pairs)
    size = shape + mp.fsum(abs(count) for _, count in pairs)

    def height(u):
        theta = mp.exp(u)
        return shape * u - rate * theta + mp.fsum(c * _log_failed(theta * g) for g, c in pairs)

    left = -mp.log(rate + mp.fsum(g * abs(c) for g, c in pairs)) - 40
    right = mp.log(min(below, (2 * size + 200) / rate))
    if right <= left:
        return mp.exp(height(right)) / order
    low, high = left, right
    for _ in range(8):  # zoom in on the highest point
        grid = mp.linspace(low, high, 21)
        i = max(range(21), key=lambda i, grid=grid: height(grid[i]))
        low, high = grid[max(i - 1, 0)], grid[min(i + 1, 20)]
    peak = height(low)
    total = mp.exp(height(left) - peak) / order
    for end in (left, right):
        u, step = low, mp.sign(end - low) / mp.sqrt(size + 1)
        while u != end and height(u) > peak - 45:
            step = mp.sign(step) * min(2 * abs(step), 1, abs(end - u))
            while abs(height(u + step) - height(u)) > 8 or _near_wall(u, step, pairs):
                step /= 2
            values = (w * mp.exp(height(u + step * (x + 1) / 2) - peak) for x, w in _NODES)
            total += abs(step) / 2 * mp.fsum(values)
            u = end if abs(end - u - step) < 1e-20 else u + step
    return total * mp.exp(peak)


def _log_failed(z):
    if z < 1e-8:
        return mp.log(z) - z / 2 + z**2 / 24
    return mp.log(1 - mp.exp(-z)) if z < 70 else 0


def _near_wall(u, step, pairs):
    """Whether a panel is too long for the rise of some (1 - exp(-theta gap))**count."""
    theta = mp.exp(min(u, u + step))
    return any(theta * g < 35 + mp.log(1 + abs(c)) and theta * g * abs(step) > 3 for g, c in pairs)
