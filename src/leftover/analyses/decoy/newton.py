"""A primal-dual interior-point method for the witness's convex program, in nats.

With t = 1/gamma, a term of the table is t (exp((weight - score)/t) - 1). That is the perspective of
an exponential, and the scores are concave in q, so the program is convex in the weights, t and q
together. Newton's direction is taken in those variables. The step moves t exp(weight/t) along a
straight line, which keeps the rows for two photons or more exactly linear.
"""

import math
from typing import NamedTuple

import numpy as np

from leftover.analyses.decoy.witness import ERR_TERM, MAX_GAMMA, OK_TERM, scores
from leftover.bounds.tails import Floats, Ints

_LEAST_T = 1 / MAX_GAMMA
# Random sources and channels take 10 to 30 steps.
_MAX_STEPS = 100
_TOLERANCE = 1e-7
# The largest shares of the way to a boundary that one step may go.
_TO_BOUNDARY, _WEIGHT_STEP, _PARAMETER_STEP = 0.99, 0.9, 0.6


class Program(NamedTuple):
    rows: Floats
    """Each row's factor for each term. A row's factors sum to 1."""
    term: Ints
    """Each term's place in `TERM_KIND`."""
    weight: Ints
    """Each term's weight, as an index into the counts."""


class Point(NamedTuple):
    weights: Floats
    t: float
    q: float

    def reach(self, step: Floats) -> float:
        """What the step must be divided by, to stay well inside the domain."""
        d_t, d_q = step[-2] / self.t, step[-1]
        shrinking = -(self._turn(step).min() + d_t) / _WEIGHT_STEP
        return max(shrinking, max(-d_t, -d_q / self.q, d_q / (1 - self.q)) / _PARAMETER_STEP)

    def moved(self, step: Floats) -> "Point":
        t = self.t + step[-2]
        exponents = self.weights / self.t + np.log1p(self._turn(step) * self.t / t)
        return Point(t * exponents, float(t), float(self.q + step[-1]))

    def _turn(self, step: Floats) -> Floats:
        """The change in weight/t, to first order."""
        return (step[:-2] - self.weights / self.t * step[-2]) / self.t


def maximise(program: Program, counts: Floats, cost: float, overlap: float) -> Point:
    """Maximise counts . weights - cost t - 2 ln t, with every row at most 0, and t >= 4.

    The objective is taken per detection, so that slacks and duals are of order 1. The result may
    break a row by the tolerance, or by more if the method stalls.
    """
    rows, term, weight = program
    total, size, share = counts.sum(), len(counts), 1 / len(rows)
    point = Point(np.zeros(size), _LEAST_T + math.sqrt(total / cost), 0.05)
    # The last constraint is the one on t.
    slack = np.append(np.ones(len(rows)), point.t - _LEAST_T)
    dual, values = share / slack, np.zeros(len(slack))
    slopes, jacobian = np.eye(size + 2)[weight], np.zeros((len(slack), size + 2))
    jacobian[-1, size] = -1
    gain = np.append(counts / total, [0, 0])
    for _ in range(_MAX_STEPS):
        weights, t, q = point
        exponent = (weights[weight] - math.log(2) * scores(q, overlap)[term]) / t
        grown, factor = np.expm1(exponent), np.exp(exponent)
        slopes[:, size] = -exponent
        slopes[:, -1] = (term == OK_TERM) / (1 - q) - (term == ERR_TERM) / q
        gradients = factor[:, None] * slopes
        gradients[:, size] += grown
        jacobian[:-1], values[:-1], values[-1] = rows @ gradients, rows @ grown * t, _LEAST_T - t
        gain[size] = -(cost + 2 / t) / total
        unbalanced = gain - dual @ jacobian
        drift = np.abs(unbalanced) @ np.abs(np.append(weights, (t, q)))
        if max(slack @ dual, values[:-1].max(), drift / 100) < _TOLERANCE:
            break

        mass = dual[:-1] @ rows * factor
        curvature = (slopes.T * (mass / t)) @ slopes
        curvature[-1, -1] += mass @ slopes[:, -1] ** 2
        # Far from the optimum t and q have little curvature. This damping vanishes at the optimum.
        curvature[size, size] += abs(unbalanced[size]) / t
        curvature[-1, -1] += abs(unbalanced[-1]) / q
        if (found := _direction(curvature, gain, jacobian, values + slack, slack, dual)) is None:
            break
        step, d_slack, d_dual, reach = found
        reach = max(reach, point.reach(step))
        point = point.moved(step / reach)
        slack, dual = slack + d_slack / reach, dual + d_dual / reach
    return point


def _direction(
    curvature: Floats, gain: Floats, jacobian: Floats, residual: Floats, slack: Floats, dual: Floats
) -> tuple[Floats, Floats, Floats, float] | None:
    """Mehrotra's step in the variables, slacks and duals, and what it must be divided by."""
    from scipy.linalg.lapack import dpotrf, dpotrs

    system = curvature + (jacobian.T * (dual / slack)) @ jacobian
    system.flat[:: len(system) + 1] *= 1 + 1e-14
    cholesky, singular = dpotrf(system)
    if singular:
        return None

    def towards(aim: Floats | float) -> tuple[Floats, Floats, Floats, float]:
        step = dpotrs(cholesky, gain - ((aim + dual * residual) / slack) @ jacobian)[0]
        d_slack = -residual - jacobian @ step
        d_dual = (aim - dual * d_slack) / slack - dual
        nearest = float(np.minimum(d_slack / slack, d_dual / dual).min())
        return step, d_slack, d_dual, max(1, -nearest / _TO_BOUNDARY)

    _, d_slack, d_dual, reach = towards(0)
    gap, predicted = slack @ dual, (slack + d_slack / reach) @ (dual + d_dual / reach)
    centre = max(float(predicted**2 / gap), _TOLERANCE / 10) / len(slack)
    return towards(centre - d_slack * d_dual / reach)
