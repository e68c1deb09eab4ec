"""The exits of a valley: which of its AB can matter, and which of those sweep at a like speed.

All here is rough, and only directs the work. The paper's valley has one exit.
"""

from dataclasses import dataclass

import numpy as np

from simcore._lifecycle import Indices, LifeCycle
from simcore._strategies import Floats
from simcore._theory.ending import SLOWEST
from simcore._theory.offspring import copies
from simcore._theory.resident import Resident, cycle_length, effective_size

UNLIKELY = 2e-3  # the chance, in all, that a winner comes from an exit that is left out
# A sweep is half over when AB takes over. So an AB that is born after that finishes first only if
# it is over twice as fast, and within this ratio of speeds there is no race.
LIKE_SPEEDS = 2


@dataclass(frozen=True, eq=False)
class Exits:
    """AB strains that can sweep, from the fastest. Rates and times are in cycles."""

    strains: Indices  # [exit]
    copying: Floats  # [exit, load], the e-folds by which a class copies itself
    speeds: Floats  # [exit, load], the e-folds that it gains on the settled resident
    births: Floats  # [exit, load], for each resident in a generation
    winners: Floats  # [exit], lasting families that are born in a cycle, on the high side
    times: Floats  # [exit], a wait and a sweep, if there were no other exit

    def only(self, chosen: Indices) -> "Exits":
        """Keep some of the exits."""
        return Exits(*(values[chosen] for values in vars(self).values()))

    @property
    def leader(self) -> int:
        """The exit that is likely to be first."""
        return int(self.times.argmin())

    def likely_within(self, time: float) -> Indices:
        """List the exits that may have a winner within a time, and the leader."""
        order = np.argsort(self.winners)
        likely = order[np.cumsum(self.winners[order]) > UNLIKELY / time]
        return np.union1d(likely, [self.leader])

    def by_speed(self) -> list["Exits"]:
        """Sort the exits into groups of like speeds."""
        speeds, groups, first = self.speeds.max(axis=1), [], 0
        while first < len(speeds):
            after = int(np.count_nonzero(speeds > speeds[first] / LIKE_SPEEDS))
            groups.append(self.only(np.arange(first, after)))
            first = after
        return groups


def find_exits(life: LifeCycle, resident: Resident) -> Exits:
    """Describe every AB strain that can sweep."""
    length, size, first = cycle_length(life), effective_size(life), life.after.strains.first_adapted
    copying = length * np.log(copies(life.after)[first:])
    speeds = copying - resident.rate
    fastest = speeds.max(axis=1).clip(min=SLOWEST)  # [exit]
    lasting = np.minimum(2 * fastest, length)  # chances of fixation, summed over a cycle
    winners = size * lasting * (resident.births * (speeds > 0)).sum(axis=1)
    sweep = 2 * np.log1p(size * lasting / length) / fastest
    times = sweep + 1 / np.maximum(winners, 1e-300)
    exits = Exits(first + np.arange(len(speeds)), copying, speeds, resident.births, winners, times)
    return exits.only(np.argsort(-fastest)[: np.count_nonzero(fastest > SLOWEST)])
