"""Find a plan by reverse influence sampling, and prove how near the best it is.

Expected spread is estimated as the share of reverse-reachable (RR) sets that a plan covers.
docs/certificate.md gives the argument, and the steps named in this package are its steps.

prove.py   the main loop: choose a plan, try it on fresh sets; then stop or draw a larger sample
question/  the constraints, the objective and the precision that is asked for
proof/     what makes a certificate valid; it imports nothing from search/ and trusts nothing in it
search/    what only makes it fast or tight: sample sizes, shortlists, plans and multipliers
"""
