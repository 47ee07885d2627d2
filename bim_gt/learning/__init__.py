"""Learn a network's probabilities and delays from a log of past cascades.

`learn.py` is the entry point, and `model.py` states the likelihood and its fit. An *adoption* is
one person taking up one item, and a *cascade* is all the adoptions of an item. An *exposure* is the
opportunity that an adoption gives an arc out of the adopter to *fire*, that is, to pass the item
on.
"""
