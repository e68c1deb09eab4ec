"""One colour and marker for each strategy, from the colour-blind-safe palette of Okabe and Ito."""

COLOURS = {
    "NM": "#555555",
    "CM": "#D55E00",
    "SIM": "#0072B2",
    "SIMe": "#009E73",
    "Mixed": "#CC79A7",
    "Continuous": "#E69F00",
}
MARKERS = {"NM": "D", "CM": "o", "SIM": "s", "SIMe": "^", "Mixed": "P", "Continuous": "v"}
