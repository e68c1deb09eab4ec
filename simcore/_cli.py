"""The command line. Commands import what they need, so that --help and errors are quick."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict, fields
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

import simcore
from simcore import Params, _report
from simcore._runs import DEFAULT_MAX_GENERATIONS
from simcore._strategies import Strategy, describe
from simcore._sweep.points import SHAPES, make_strategy, shape_keys

app = typer.Typer(
    help="Valley crossing with stress-induced mutagenesis, after Ram & Hadany (2014).\n\n"
    "\b\nExample:\n  simcore predict --strategy SIM --tau 10",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _number(text: str) -> float:
    """Takes 1e6 for a count, and keeps every digit of a long seed."""
    for kind in (int, float):
        try:
            return kind(str(text))
        except ValueError:
            continue
    raise typer.BadParameter(f"{text!r} is not a number")


def _option(name: str, help: str) -> Any:
    return typer.Option(name, help=help, parser=_number, metavar="NUMBER")


def _word(help: str) -> Any:
    return typer.Option(help=help, metavar="NAME")


StrategyOption = Annotated[str, _word("NM, CM, SIM, SIMe, Mixed or Continuous.")]
Tau = Annotated[Any, _option("--tau", "Fold increase under CM, SIM, SIMe and Continuous.")]
K = Annotated[Any, _option("--k", "Curvature of Continuous.")]
TauCM = Annotated[Any, _option("--tau-cm", "Everyone's fold increase under Mixed.")]
TauSIM = Annotated[Any, _option("--tau-sim", "Further fold increase of the stressed under Mixed.")]
Size = Annotated[Any, _option("--N", "Population size.")]
Rate = Annotated[Any, _option("--U", "Deleterious mutations per genome per generation.")]
Cost = Annotated[Any, _option("--s", "Fitness cost of one deleterious allele.")]
Height = Annotated[Any, _option("--H", "Advantage of the double mutant, in units of s.")]
Beta = Annotated[Any, _option("--beta", "Mutation rate at one locus, as a fraction of U.")]
Classes = Annotated[Any, _option("--classes", "Load classes.  [default: sized to the load]")]
Workers = Annotated[Any, _option("--workers", "Threads.  [default: every core]")]
FormatOption = Annotated[Format, typer.Option("--format", case_sensitive=False, help="Output.")]


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    if version or not context.invoked_subcommand:
        print(f"simcore {simcore.__version__}" if version else context.get_help())
        raise typer.Exit


@app.command()
def predict(
    context: typer.Context,
    strategy: StrategyOption = "NM",
    tau: Tau = None,
    k: K = None,
    tau_cm: TauCM = None,
    tau_sim: TauSIM = None,
    N: Size = Params.N,
    U: Rate = Params.U,
    s: Cost = Params.s,
    H: Height = Params.H,
    beta: Beta = Params.beta,
    classes: Classes = None,
    method: Annotated[str, _word("branching, full or first_order.")] = "branching",
    format: FormatOption = Format.table,
) -> None:
    """Predict the wait for AB, its fate and the adaptation rate.

    \b
    Example:
      simcore predict --strategy SIM --tau 10 --N 1e7
    """
    params, response = _model(context.params)
    result = asdict(simcore.predict(params, response, method))
    settings = {"strategy": describe(response), **asdict(params), "method": method}
    if format == Format.table:
        _report.estimates(settings, result)
    else:
        _report.record(settings | result | {"version": simcore.__version__}, format)


@app.command()
def simulate(
    context: typer.Context,
    strategy: StrategyOption = "NM",
    tau: Tau = None,
    k: K = None,
    tau_cm: TauCM = None,
    tau_sim: TauSIM = None,
    N: Size = Params.N,
    U: Rate = Params.U,
    s: Cost = Params.s,
    H: Height = Params.H,
    beta: Beta = Params.beta,
    classes: Classes = None,
    replicates: Annotated[Any, _option("--replicates", "Populations to run.")] = 1000,
    seed: Annotated[Any, _option("--seed", "Random seed.  [default: picked and shown]")] = None,
    method: Annotated[str, _word("auto, fast, direct or reference.")] = "auto",
    unloaded: Annotated[
        bool, typer.Option("--unloaded", help="Only parents with no load mutate at the two loci.")
    ] = False,
    until: Annotated[str, _word("fate (of the first AB) or fixation.")] = "fate",
    max_generations: Annotated[
        Any, _option("--max-generations", "Censor a replicate that needs more.")
    ] = DEFAULT_MAX_GENERATIONS,
    workers: Workers = None,
    summary: Annotated[
        bool, typer.Option("--summary", help="As CSV or JSON, give estimates, not replicates.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Estimate the wait, fate and rate from simulations.

    \b
    Example:
      simcore simulate --strategy CM --tau 10 --replicates 200 --seed 1
    """
    params, response = _model(context.params)
    runs = simcore.simulate(
        params,
        response,
        replicates,
        seed=seed,
        method=method,
        unloaded=unloaded,
        until=until,
        max_generations=max_generations,
        workers=workers,
    )
    from simcore._sweep.rows import estimates

    settings: dict[Any, Any] = {"strategy": None, **asdict(params), "replicates": len(runs)}
    settings.update(runs.attrs)
    if format == Format.table:
        _report.estimates(settings, estimates(runs, params.s))
    elif summary:
        _report.record(settings | estimates(runs, params.s), format)
    else:
        _report.records(runs.assign(**settings), format)


@app.command()
def sweep(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The sweep file.")],
    out: Annotated[Path | None, typer.Option(help="The result.  [default: FILE.csv]")] = None,
    workers: Workers = None,
    format: FormatOption = Format.table,
) -> None:
    """Run the grid of a sweep file into a CSV file, or resume it.

    \b
    Example:
      simcore sweep rates.toml --out rates.csv

    \b
    where rates.toml holds:
      seed = 1
      summary = true
      replicates = 100
      strategy = ["NM", "CM", "SIM"]
      tau = [2, 10]
    """
    out = out or file.parent / f"{file.stem}.csv"
    try:
        table = simcore.sweep(file, out, workers=workers)
    except KeyboardInterrupt:
        _fail(f"interrupted: finished points are in {out}, and the same command resumes", 130)
    _report.sweep(table, format)
    print(f"Results are in {out}", file=sys.stderr)


def _model(options: dict[str, Any]) -> tuple[Params, Strategy]:
    params = Params(**{field.name: options[field.name] for field in fields(Params)})
    shape = {key: options[key] for key in SHAPES if options[key] is not None}
    strategy = make_strategy(options["strategy"], shape)
    for key in shape:
        if key not in shape_keys(options["strategy"]):
            raise ValueError(f"--{key.replace('_', '-')} is not used by --strategy {strategy}")
    return params, strategy


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def _fail(message: object, status: int) -> NoReturn:
    _say("error", message)
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    if hasattr(sys.stdout, "reconfigure"):  # a label may not fit the locale's code page
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", simcore.ModelWarning)
        warnings.showwarning = lambda text, kind, *_, **__: _say(kind.__name__, text)
        try:
            sys.exit(app(arguments, prog_name="simcore", standalone_mode=False))
        except (TypeError, ValueError) as error:
            _fail(error, 2)
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else error, 1)
        except Exception as error:
            # Typer's usage errors. Their class has moved between its releases; this method has not.
            if not hasattr(error, "format_message"):
                raise
            _fail(error.format_message(), 2)
