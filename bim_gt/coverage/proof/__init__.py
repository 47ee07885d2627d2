"""The code on which a certificate's validity rests, by the steps of docs/certificate.md.

1. Spread is coverage          strata.py (the roots of the RR sets), sample.py (what is stored)
2. A bound on coverage         coverage_problem.py and instance.hpp, then the Lagrangian dual in
                               bound.hpp, clusters.hpp and branch.hpp; its prices come from
                               question/constraints.py
3. From sample to optimum      paired.py, with `upper_confidence_line` in inequalities.py
4. The plan's own spread       lower.py, with `mean_at_least` and `chance_at_least`
5. Several objectives          upper.py, which joins steps 2 and 3 by Lagrange multipliers
6. Adding up the risk          risk.py
"""
