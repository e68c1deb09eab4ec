"""The race on the home page, which is Markdown and so has no cell to make it."""

PLACE = "<!-- race -->"


def with_race(text: str) -> str:
    from simbook.explore import Live
    from simcore import Params

    # The paper's Figure 3: at its U, the cost of CM can be seen, and NM crosses in time.
    # With this seed each time is in the middle half of its distribution, and nothing hitchhikes.
    race = Live("race", Params(U=0.005, burn_in=200), seed=36)
    return text.replace(PLACE, f"````{{raw}} html\n{race._repr_html_()}\n````")
