"""One SymPy expression, compiled twice: for NumPy and for the browser."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from simcore._strategies import Floats


class Formula:
    """A function of one running variable and the sliders' values, in that order."""

    def __init__(
        self, name: str, expression: Any, sliders: Sequence[sp.Symbol], variable: Any = None
    ) -> None:
        # Plain names, because a symbol may be called \tau, or lambda, or Math.
        arguments = sp.symbols(f"t v:{len(sliders)}")
        renamed = dict(zip(sliders, arguments[1:], strict=True))
        if variable is not None:
            renamed[variable] = arguments[0]
        if missing := sorted(map(str, expression.free_symbols - set(renamed))):
            hint = "add a Slider, or substitute a value"
            if set(missing) & set(map(str, renamed)):
                hint = "a symbol of the same name but other assumptions is a different symbol"
            raise ValueError(f"{name} holds {', '.join(missing)}, with no slider: {hint}")
        plain = expression.xreplace(renamed).replace(sp.factorial, lambda n: sp.gamma(n + 1))
        try:
            code = sp.jscode(plain, user_functions={"gamma": "gamma"}, strict=True)
            self._function = sp.lambdify(arguments, plain, ["scipy", "numpy"])
        except (NotImplementedError, ValueError) as error:
            reason = str(error).splitlines()[0].rpartition(">: ")[2]
            raise ValueError(f"{name} cannot be computed in a browser: {reason}") from None
        self.javascript = f"({', '.join(map(str, arguments))}) => {' '.join(code.split())}"

    def __call__(self, variable: Any, values: Sequence[float]) -> Floats:
        with np.errstate(all="ignore"):  # what is not finite is left out of the drawing
            result = self._function(np.asarray(variable, float), *np.array(values, float))
        return np.broadcast_to(np.asarray(result, float), np.shape(variable))
