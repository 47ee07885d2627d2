"""The heuristics that make a proof fast or tight. No choice made here can make a bound invalid.

The proof relies on this package for two things only. Each trial or check must get random streams of
its own (`Checker.fresh_streams`), and a plan must be hired through `Constraints.fill`, which keeps
it feasible.

sampler.py, giant_core.py, shortlist.py   how many RR sets are drawn, and what is kept of them
solve.py, cover.hpp, scenarios.py         the search for a plan
tightening.py, multipliers.py             the Lagrange multipliers and work for the upper bound
trial.py                                  how many fresh sets a paired bound gets, and when to stop

Groups, floors and blocking compare the best plan with the empty one, and use these instead of
trial.py:

rounds.py                                 one plan and one upper bound on one sample
checking.py                               how many fresh draws the lower bound gets
stopping.py                               how the gap is divided, and so when to stop
"""
