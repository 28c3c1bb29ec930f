"""Solve a linear system Y' = M(t, eps)·Y with rational coefficients, to any precision.

This package knows nothing of integrals or bracket series. It takes three things:

- a `System`, which is exact;
- a `Start`, which says which solution is meant by its behaviour as t → 0;
- a `Sector` of arg t in which that solution has no singularity, and which so fixes its branch.

It gives the first unknown at t = 1. `System.between` moves any other two points to 0 and 1.

    t = 0 ──────────▶ first point ──▶ ── ··· ──▶ last point ──────────▶ t = 1
          local series            Taylor steps              only if t = 1 is singular
          start, local/           steps/                    endpoint

`blocks/` and `okubo/` are solvers of their own, for the sparse systems of flows.
`solver` joins the stages above, and is the place to begin reading. Inside, the system is written as
t·Y' = A·Y with A = t·M, since a regular singular point at t = 0 then has no pole.

Here Y = (log(1 + 3t), 1):

>>> import sympy as sp
>>> from mob.ode.local.leading_terms import LeadingTerm, LeadingTerms
>>> from mob.ode.solver import solve
>>> from mob.ode.steps.path import REAL_AXIS
>>> from mob.ode.system import System
>>> t = sp.Symbol("t")
>>> system = System.of([[0, 3 / (1 + 3 * t)], [0, 0]], t)
>>> start = LeadingTerms(system, lambda eps: [LeadingTerm(0, 1, 3), LeadingTerm(1, 0, 1)])
>>> solve(system, start, REAL_AXIS, bits=100).real.str(25, radius=False)  # log(4)
'1.386294361119890618834464'

The method is that of M. Mezzarobba, "Rigorous multiple-precision evaluation of D-finite functions
in SageMath", arXiv:1607.01967, and for Feynman integrals of M. Hidding, "DiffExp",
arXiv:2006.05510. Unlike the first we estimate errors, and confirm them along a second path.
"""
