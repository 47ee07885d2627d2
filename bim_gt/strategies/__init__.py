"""The built-in strategies, as classes whose constructors take their settings.

Pass an instance as the `strategy` of `bim_gt.select`. "The paper" in these classes is that of
Banerjee, Jenamani and Pratihar on budgeted influence maximization with delays.
"""

from .baselines import Degree, DegreeDiscount, Random, SingleDiscount
from .centralities import Betweenness, DiffusionCentrality, Eigenvector, KCore, PageRank, VoteRank
from .greedy import ApproxCelf, ApproxCelfPP, ApproxGreedy, Celf, Greedy
from .imm import Imm
from .irie import Irie
from .ris import Ris

__all__ = [
    "ApproxCelf",
    "ApproxCelfPP",
    "ApproxGreedy",
    "Betweenness",
    "Celf",
    "Degree",
    "DegreeDiscount",
    "DiffusionCentrality",
    "Eigenvector",
    "Greedy",
    "Imm",
    "Irie",
    "KCore",
    "PageRank",
    "Random",
    "Ris",
    "SingleDiscount",
    "VoteRank",
]
