"""How the book shows what `simcore` computes. No science is done here.

`simbook.explore` has the figures with sliders, the live populations and the lab, `simbook.plots`
the style of the figures, and `simbook.book` the stored results and the display of formulas.
"""
