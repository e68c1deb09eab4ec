"""Exact random draws, cheap enough for the inner loop.

A call into NumPy's generator costs more than a whole draw does here, so its SFC64 stream is
continued inline.
"""

import math
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simcore._engine.jit import inlined, kernel

U64 = np.uint64

# A Poisson mean is cut into four digits, each with its own alias tables, and a remainder below
# 1/64. Sums of independent Poisson counts are Poisson, so nothing is approximated. Every table
# reaches at least 11 standard deviations past its mean, or to a probability below 1e-18.
LEVELS = ((256, 1 / 64, 32), (64, 4.0, 512), (64, 256.0, 4096), (32, 16384.0, 16384))
SECOND, THIRD, FOURTH, _ = accumulate(digits * outcomes for digits, _, outcomes in LEVELS)
TABLE_LIMIT = 32 * 16384.0
ALIAS_BITS = 14


class Stream(NamedTuple):
    state: NDArray[np.uint64]
    clock: NDArray[np.float64]  # time to the next event of a unit-rate Poisson process
    tables: NDArray[np.uint64]


def padded(size: int, dtype: Any) -> NDArray[Any]:
    """Zeros that share no cache line with another thread's."""
    return np.zeros(size + 64, dtype)[32:-32]


def continue_stream(generator: np.random.Generator) -> Stream:
    """Hand an SFC64 generator over to the kernels. It must not be used afterwards."""
    stream = Stream(padded(4, np.uint64), padded(1, float), _alias_tables())
    stream.clock[0] = generator.standard_exponential()
    stream.state[:] = generator.bit_generator.state["state"]["state"]
    return stream


@inlined
def bits(stream: Stream) -> Any:
    a, b, c, counter = stream.state[0], stream.state[1], stream.state[2], stream.state[3]
    result = a + b + counter
    stream.state[0] = b ^ (b >> U64(11))
    stream.state[1] = c + (c << U64(3))
    stream.state[2] = ((c << U64(24)) | (c >> U64(40))) + result
    stream.state[3] = counter + U64(1)
    return result


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return (np.int64(bits(stream) >> U64(12)) + 0.5) * 2.0**-52


@inlined
def rare_events(stream: Stream, mean: float) -> int:
    """A Poisson count for a small mean. It costs one subtraction unless something happens."""
    count = 0
    clock = stream.clock[0] - mean
    while clock < 0:
        count += 1
        clock -= math.log(uniform(stream))
    stream.clock[0] = clock
    return count


@inlined
def poisson(stream: Stream, mean: float) -> int:
    if mean >= TABLE_LIMIT:
        return _transformed_rejection(stream, mean)
    units = int(mean * 64)
    count = _alias(stream, (units & 255) * 32, 31)
    if units >= 1 << 8:
        count += _alias(stream, SECOND + (units >> 8 & 63) * 512, 511)
        if units >= 1 << 14:
            digit = units >> 14 & 63
            count += _alias(stream, THIRD + digit * 4096, 4095) + max(digit * 256 - 2048, 0)
            if units >= 1 << 20:
                digit = units >> 20
                count += _alias(stream, FOURTH + digit * 16384, 16383) + digit * 16384 - 8192
    return count + rare_events(stream, mean - units / 64)


@inlined
def _alias(stream: Stream, start: int, mask: int) -> Any:
    """Walker's method. An entry holds a threshold above the bits of its alias."""
    random = bits(stream)
    outcome = random & U64(mask)
    entry = stream.tables[U64(start) + outcome]
    low = U64((1 << ALIAS_BITS) - 1)
    return np.int64(outcome if (random | low) < entry else entry & low)


@inlined
def _transformed_rejection(stream: Stream, mean: float) -> int:
    """Hörmann's PTRS, the method that NumPy uses for large means."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(stream) - 0.5, uniform(stream)
        edge = 0.5 - abs(u)
        count = (2 * a / edge + b) * u + mean + 0.43
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return int(count)
        if count < 0 or count > 4e18 or (edge < 0.013 and v > edge):
            continue
        height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
        if math.log(height) <= log_poisson(int(count), mean):
            return int(count)


@kernel
def log_poisson(count: int, mean: float) -> float:
    """Log probability, by Stirling's series where the plain formula would cancel."""
    k = float(count)
    if count < 64:
        return k * math.log(mean) - mean - math.lgamma(k + 1)
    stirling = (1 / 12 - (1 / 360 - 1 / (1260 * k * k)) / (k * k)) / k
    return k - mean - k * math.log1p((k - mean) / mean) - math.log(2 * math.pi * k) / 2 - stirling


@inlined
def accepts(stream: Stream, count: int, mean: float) -> bool:
    """True with the Poisson probability of `count`, relative to that of the likeliest count."""
    if count < 0:
        return False
    u = uniform(stream)
    distance = abs(count - mean) + 1
    # A lower bound on the ratio nearly always decides, and saves the logarithms.
    if distance * distance < 2 * (1 - u) * min(count + 1.0, mean):
        return True
    return math.log(u) < log_poisson(count, mean) - log_poisson(int(mean), mean)


@cache
def _alias_tables() -> NDArray[np.uint64]:
    tables = []
    for digits, step, outcomes in LEVELS:
        level = np.zeros((digits, outcomes), np.uint64)
        scratch = np.zeros(outcomes), np.zeros(outcomes, np.int64)
        for digit, table in enumerate(level):
            first = max(int(digit * step) - outcomes // 2, 0)
            _fill_table(table, digit * step, first, *scratch)
        tables.append(level.ravel())
    return np.concatenate(tables)


@kernel
def _fill_table(table: Any, mean: float, first: int, mass: Any, stack: Any) -> None:
    """Vose's construction. Light outcomes stack up from the left, heavy ones from the right."""
    size = len(table)
    light, heavy = 0, size
    for outcome in range(size):
        chance = math.exp(log_poisson(first + outcome, mean)) if mean else 1.0 * (outcome == 0)
        mass[outcome] = size * chance
        table[outcome] = outcome
        if mass[outcome] < 1:
            stack[light] = outcome
            light += 1
        else:
            heavy -= 1
            stack[heavy] = outcome
    while light > 0 and heavy < size:
        small, large = stack[light - 1], stack[heavy]
        table[small] = U64(mass[small] * 2.0 ** (64 - ALIAS_BITS)) << U64(ALIAS_BITS) | U64(large)
        mass[large] -= 1 - mass[small]
        if mass[large] < 1:
            stack[light - 1] = large
            heavy += 1
        else:
            light -= 1
