"""What mathematics predicts. It imports no simulation: each is the other's check.

The rate of adaptation: `branching` is the theory, and `predict` offers it beside the paper's.
The time to adapt: start at `adaptation`, which joins the `resident`, the `lineages` of its mutants
and the `ending` of a sweep into a `distribution`, by way of the hazard of `sweeps`. A measured
valley has several `exits`, which may `race`. `offspring`, `steps` and `riccati` make it fast.
`validity` says where they hold, and `balance` is Appendix D.
"""
