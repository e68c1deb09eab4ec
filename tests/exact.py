"""A tiny population's Markov chain, solved exactly.

The life cycle is written out again here, from the model's description, so that a fault in
simcore's version cannot hide in the standard it is held to.
"""

from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from scipy import stats


def offspring_matrix(params, fold, *, changed, loci=True, unloaded=False):
    """Fitness of each (strain, load), and the chance of each class of offspring."""
    s, loads = params.s, range(params.classes)
    strain_fitness = [1, 1 - s, 1 + s * params.H if changed else (1 - s) ** 2]
    fitness = np.array([[w * (1 - s) ** x for x in loads] for w in strain_fitness])
    matrix = np.zeros((3, len(loads), 3, len(loads)))
    for strain, x in np.ndindex(fitness.shape):
        mu = params.beta * params.U * fold(fitness[strain, x])
        if not loci or (unloaded and x > 0):
            mu = 0
        strains = [[(1 - mu) ** 2, 2 * mu * (1 - mu), mu**2], [0, 1 - mu, mu], [0, 0, 1]][strain]
        for child, chance in enumerate(strains):
            new = stats.poisson(params.U * fold(fitness[child, x]))
            matrix[strain, x, child, x:] = chance * new.pmf(range(len(loads) - x))
            matrix[strain, x, child, -1] = chance * new.sf(len(loads) - x - 2)
    return fitness.ravel(), matrix.reshape(fitness.size, -1)


class ExactChain:
    def __init__(self, params, fold_before, fold_after, unloaded=False):
        self.params = params
        size = 3 * params.classes
        people = combinations_with_replacement(range(size), params.N)
        self.states = np.array([np.bincount(group, minlength=size) for group in people])
        self.ab = self.states[:, 2 * params.classes :].sum(axis=1)
        before = self._transitions(fold_before, changed=False, unloaded=unloaded)
        self.after = self._transitions(fold_after, changed=True, unloaded=unloaded)
        self.sweep = self._transitions(fold_after, changed=True, loci=False)
        self.at_change = np.linalg.matrix_power(before, params.burn_in)[0]
        self.fitness = offspring_matrix(params, fold_after, changed=True)[0]

    def _transitions(self, fold, **options):
        fitness, matrix = offspring_matrix(self.params, fold, **options)
        rows = []
        for state in self.states:
            chance = (state * fitness) @ matrix / (state @ fitness)
            rows.append(stats.multinomial.pmf(self.states, self.params.N, chance / chance.sum()))
        return np.array(rows)

    @staticmethod
    def _absorb(start, transitions, ended):
        """The mean time to reach a state in `ended`, and the distribution on arrival."""
        inner = transitions[~ended][:, ~ended]
        visits = np.linalg.solve(np.eye(len(inner)) - inner.T, start[~ended])
        return visits.sum(), (start + visits @ transitions[~ended]) * ended

    @cached_property
    def means(self):
        """The expected value of each column of `simulate`."""
        N, classes = self.params.N, self.params.classes
        wait, appeared = self._absorb(self.at_change, self.after, self.ab > 0)
        sweep, end = self._absorb(appeared, self.sweep, (self.ab == 0) | (self.ab == N))
        return {
            "appearance_time": wait,
            "appearance_load": appeared @ np.argmax(self.states[:, 2 * classes :] > 0, axis=1),
            "fixed": end[self.ab == N].sum(),
            "sweep_time": sweep,
            "mean_fitness": end @ self.states @ self.fitness / N,
        }

    @cached_property
    def adaptation_time(self):
        return self._absorb(self.at_change, self.after, self.ab == self.params.N)[0]

    def wait_probabilities(self, longest):
        """Of a wait of 0, 1, ..., longest - 1 generations."""
        state, chances = self.at_change, []
        for _ in range(longest):
            chances.append(state[self.ab > 0].sum())
            state = (state * (self.ab == 0)) @ self.after
        return np.array(chances)
