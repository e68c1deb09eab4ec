"""A simulated experiment that reports as it goes, beside its theory."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from simcore._checks import choice, number, whole
from simcore._params import Params, check_params
from simcore._strategies import CM, NM, SIM, Continuous, Mixed, SIMe, Strategy
from simcore._style import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WORKER = [sys.executable, "-c", "from simcore.explore._lab_worker import serve; serve()"]


class Lab:
    """Shown in Jupyter, a control panel for the simulator. `run` does what its button does.

    strategies: names among NM, CM, SIM, SIMe, Mixed and Continuous.
    tau: their fold increase; for Mixed, the further increase under stress.
    tau_cm, k: the other parameter of Mixed, and of Continuous.
    time_limit: seconds after which a run stops, and keeps the replicates that it has.
    """

    def __init__(
        self,
        params: Params | None = None,
        strategies: Iterable[str] = ("CM", "SIM"),
        *,
        tau: float = 10,
        tau_cm: float = 2,
        k: float = 10,
        replicates: int = 800,
        seed: int = 1,
        time_limit: float = 300,
    ) -> None:
        self._time_limit = number("time_limit", time_limit, 0, 1e6, strict=True)
        self._busy, self._stopping = threading.Lock(), threading.Event()
        self._tables: dict[str, list[pd.DataFrame]] = {"runs": [], "estimates": [], "sweeps": []}
        self._notes: dict[object, str] = {}
        self._set(params, strategies, tau=tau, tau_cm=tau_cm, k=k, replicates=replicates, seed=seed)

    def _set(self, params: Params | None, names: Iterable[str], **settings: Any) -> None:
        params = Params() if params is None else check_params(params)
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise TypeError(f'strategies must be a list such as ["CM", "SIM"], got {names!r}')
        names = [choice("a strategy", name, list(COLOURS)) for name in names]
        if not names:
            raise ValueError("strategies must name at least one strategy")
        tau = settings["tau"]
        known: list[Strategy] = [NM(), CM(tau), SIM(tau), SIMe(tau)]
        known += [Mixed(settings["tau_cm"], tau), Continuous(tau, settings["k"])]
        by_name = {type(strategy).__name__: strategy for strategy in known}
        settings["replicates"] = whole("replicates", settings["replicates"], 1, 10**6)
        settings["seed"] = whole("seed", settings["seed"], 0, 2**31 - 1)
        self._params, self._settings = params, settings
        self._strategies = {name: by_name[name] for name in names}

    def _table(self, kind: str) -> pd.DataFrame:
        parts = self._tables[kind]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"name": []})

    @property
    def runs(self) -> pd.DataFrame:
        """The last run's replicates, each with its strategy, parameters and its batch's seed."""
        return self._table("runs").drop(columns="name")

    @property
    def estimates(self) -> pd.DataFrame:
        """After each batch, each quantity's estimate, 95% interval and branching theory."""
        return self._table("estimates").drop(columns="name")

    @property
    def messages(self) -> list[str]:
        """The last run's warnings, and why it stopped if it stopped early."""
        return list(self._notes.values())

    def run(self) -> None:
        """Simulate, and replace the last run's results."""
        self._run(lambda: None)

    def _run(self, report: Callable[[], object]) -> None:
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the lab is already running: wait for it, or press Stop")
        try:
            self._tables, self._notes = {kind: [] for kind in self._tables}, {}
            self._stopping.clear()
            self._listen(report)
        finally:
            self._stopping.set()
            self._busy.release()

    def _listen(self, report: Callable[[], object]) -> None:
        job = self._params, self._strategies, self._settings["replicates"], self._settings["seed"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with tempfile.TemporaryFile() as orders, tempfile.TemporaryFile() as log:
            pickle.dump((self._time_limit, job), orders)
            orders.seek(0)
            with subprocess.Popen(
                WORKER, stdin=orders, stdout=subprocess.PIPE, stderr=log, env=environment
            ) as worker:
                watchdog = threading.Thread(target=self._watch, args=[worker], daemon=True)
                watchdog.start()
                try:
                    self._receive(worker.stdout, report)
                    worker.wait()
                finally:  # also on an interrupt
                    self._stopping.set()
                    watchdog.join()
            if worker.returncode and "end" not in self._notes:
                log.seek(0)
                lines = [
                    f"exit code {worker.returncode}",
                    *log.read().decode(errors="replace").splitlines(),
                ]
                self._notes["end"] = f"The simulator failed: {lines[-1]}"

    def _receive(self, pipe: Any, report: Callable[[], object]) -> None:
        with suppress(EOFError, pickle.UnpicklingError):  # the end, perhaps in mid-message
            while True:
                kind, content = pickle.load(pipe)
                if kind == "warnings":
                    self._notes = self._notes | content
                else:
                    self._tables[kind].append(content)
                if kind != "runs" and len(content):  # estimates follow runs at once
                    report()

    def _watch(self, worker: "subprocess.Popen[bytes]") -> None:
        asked = self._stopping.wait(self._time_limit)
        if worker.poll() is None:
            late = (
                f"Stopped at the time limit of {self._time_limit:g} s. AB appears sooner with a "
                "larger N, beta or tau; or allow more with Lab(time_limit=...)."
            )
            self._notes["end"] = "Stopped early." if asked else late
            worker.kill()

    def figure(self) -> "Figure":
        """Some of the last run's sweeps, and its estimates as the replicates accumulated."""
        from simcore.explore._lab_figure import figure

        if not self._tables["estimates"]:
            raise ValueError("there is nothing to draw: run the lab first")
        return figure(self._table("sweeps"), self._table("estimates"))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write `runs` to a new CSV file. An existing file raises `FileExistsError`."""
        runs, file = self.runs, Path(path).expanduser()
        if runs.empty:
            raise ValueError("there is nothing to save: run the lab first")
        if file.suffix.lower() != ".csv":
            raise ValueError(f"the file's name must end in .csv, got {os.fspath(path)!r}")
        try:
            with file.open("x", encoding="utf-8", newline="") as stream:
                runs.to_csv(stream, index=False)
        except FileExistsError:
            raise FileExistsError(f"{file} already exists: choose another name") from None
        return file

    def __repr__(self) -> str:
        return f"<Lab of {', '.join(map(str, self._strategies.values()))}>"

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        notice = (
            "<p><em>The lab's controls appear here when this cell runs in Jupyter. "
            "Start it with <code>make lab</code>.</em></p>"
        )
        bundle = {}
        if find_spec("ipywidgets"):
            from simcore.explore._lab_panel import Panel

            bundle = Panel(self).box._repr_mimebundle_()
        return bundle | {"text/plain": repr(self), "text/html": notice}
