"""From a run folder to ArviZ's groups."""

import json
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import arviz as az
import numpy as np
import pyarrow.parquet
from numpy.typing import NDArray

from ._program import BsmmcmcError, BsmmcmcWarning, Program

Array = NDArray[Any]
pq: Any = pyarrow.parquet  # it has no annotations

# Copies of weighted rows may fill this many cells, or 800 MB, of a group.
_MOST_CELLS = 100_000_000


def to_arviz(
    folder: str | os.PathLike[str],
    *,
    max_draws: int | None = None,
    seed: int | None = None,
    program: str | os.PathLike[str] | None = None,
) -> Any:
    """Return a run of `bsmmcmc sample` as ArviZ's DataTree or InferenceData.

    The groups are posterior, log_likelihood, posterior_predictive,
    observed_data and sample_stats. A run made with --prior-only gives prior,
    prior_predictive, observed_data and sample_stats_prior.

    The coordinate `row` counts the rows of the data from 1. A row with a
    frequency weight appears that many times, so that ArviZ counts it so.

    `max_draws` bounds the draws in every group, over all chains. `seed` is
    that of the predicted responses, and by default the run's own. `program`
    is the path of bsmmcmc, if it is not on the PATH.
    """
    if max_draws is not None and max_draws < 1:
        raise ValueError(f"max_draws is {max_draws}; give 1 or more")
    tool = Program(Path(folder).expanduser().resolve(), program)
    with tempfile.TemporaryDirectory() as scratch:
        run = _Run(tool, Path(scratch), max_draws, seed)
        groups = run.groups()
    for message, kind in tool.warnings.items():
        warnings.warn(BsmmcmcWarning(message, kind), stacklevel=2)
    labels = {"coords": run.coords, "dims": run.dims}
    convert: Any = az.from_dict
    if az.__version__.startswith("0."):
        return convert(**groups, **labels)
    return convert(groups, **labels)


def _read_record(folder: Path) -> dict[str, Any]:
    path = folder / "run.json"
    if not path.is_file():
        raise BsmmcmcError(f"{folder} is not a run folder: it has no run.json")
    record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    if record.get("kind") != "posterior":
        raise BsmmcmcError(
            f"{folder} holds no draws; make a run with bsmmcmc sample"
        )
    return record


def _column(table: Any, name: str) -> Array:
    return np.array(table[name].to_numpy())


def _variable(name: str) -> str:
    """Replace a slash, which xarray and NetCDF read as part of a path."""
    return name.replace("/", "\N{DIVISION SIGN}")


class _Run:
    """Reads one run. Arrays of draws are indexed by chain and then draw."""

    def __init__(
        self,
        tool: Program,
        scratch: Path,
        max_draws: int | None,
        seed: int | None,
    ) -> None:
        self.tool, self.scratch = tool, scratch
        self.record = _read_record(tool.folder)
        self.design = self.record["design"]
        own_seed = self.record["seed"] if seed is None else seed
        self.flags = [f"--seed={own_seed}"]
        if max_draws is not None:
            self.flags.append(f"--max-draws={max_draws}")
        self.chains = len(self.record["chains"])
        self.coords: dict[str, Any] = {}
        self.dims: dict[str, list[str]] = {}

    def groups(self) -> dict[str, dict[str, Array]]:
        """Return the variables of each group, and set coords and dims."""
        # This comes first, since the program checks the run as it opens it.
        kept, y_rep = self.row_draws("y_rep")
        data = pq.read_table(self.tool.folder / "data.parquet")
        rows = _column(data, "row")
        names = [column["name"] for column in self.design["columns"]]
        data = data.remove_column(0).rename_columns(names)
        copies = self.copies(data, len(kept))
        if len(copies) > len(rows):  # each copy gets a response of its own
            path = self.scratch / "copies.parquet"
            pq.write_table(data.take(copies), path)
            _, y_rep = self.row_draws("y_rep", str(path), "--na=")

        draws = pq.read_table(self.tool.folder / "draws.parquet")
        draws = draws.take(kept - 1)
        parameters = {
            _variable(name): self.by_chain(draws, name)
            for name in self.record["parameters"]
        }
        parameters.update(self.group_effects(kept))
        stats = {
            "lp": self.by_chain(draws, "lp__"),
            "lprior": self.by_chain(draws, "lprior"),
            "acceptance_rate": self.by_chain(draws, "accept_stat__"),
        }

        y = self.design["response"]
        if y not in names or y in ("row", "chain", "draw", *parameters):
            y = "y"
        y = _variable(y)
        self.coords["row"], self.dims[y] = rows[copies], ["row"]
        observed = {y: self.response(data)[copies]}
        if self.record["settings"]["prior_only"]:
            return {
                "prior": parameters,
                "prior_predictive": {y: y_rep},
                "observed_data": observed,
                "sample_stats_prior": stats,
            }
        _, log_lik = self.row_draws("log_lik")
        return {
            "posterior": parameters,
            "log_likelihood": {y: log_lik[:, :, copies]},
            "posterior_predictive": {y: y_rep},
            "observed_data": observed,
            "sample_stats": stats,
        }

    def by_chain(self, draws: Any, name: str) -> Array:
        return _column(draws, name).reshape(self.chains, -1)

    def row_draws(self, of: str, *words: str) -> tuple[Array, Array]:
        """Return the numbers of the draws in use, and each row's values."""
        path = self.scratch / "draws.parquet"
        result = self.tool.run(
            "draws", *words, f"--of={of}", f"--out={path}", *self.flags
        )
        table = pq.read_table(path, columns=[".draw", of])
        path.unlink()
        rows = result["rows"]
        values = _column(table, of).reshape(self.chains, -1, rows)
        return _column(table, ".draw")[::rows].copy(), values

    def table(self, verb: str, *flags: str) -> Any:
        """Return a command's table, in the order of the rows."""
        path = self.scratch / f"{verb}.parquet"
        self.tool.run(verb, f"--out={path}", *flags, warn=False)
        return pq.read_table(path).sort_by("row")

    def response(self, data: Any) -> Array:
        """Return the responses. An interval stands at its midpoint."""
        name = self.design["response"]
        if name in data.column_names:
            return _column(data, name)
        return _column(self.table("outliers"), "y")

    def copies(self, data: Any, draws: int) -> Array:
        """Return each row's index, as often as its weight says."""
        once = np.arange(data.num_rows)
        name = self.design["request"].get("weights")
        if name is None:
            return once
        if name in data.column_names:
            weights = _column(data, name).astype(float)
        else:  # an expression, whose values only this table has
            weights = _column(self.table("loo", "--max-draws=100"), "weight")
        if np.any(weights != np.round(weights)):
            cause = "are not whole numbers"
        elif weights.sum() * draws > max(_MOST_CELLS, len(once) * draws):
            cause = "are too large to copy the rows unless max_draws is lower"
        else:
            return np.repeat(once, weights.astype(int))
        self.tool.warnings[
            f"the weights {cause}, so ArviZ's loo and predictive plots count "
            "each row once; use bsmmcmc loo, which applies the weights"
        ] = "weights"
        return once

    def group_effects(self, kept: Array) -> dict[str, Array]:
        """Return r_GROUP, by level and effect, for each grouping factor."""
        if not self.design.get("groups"):
            return {}
        listed = self.tool.run("summary", "--groups")["group_effects"]
        long = pq.read_table(
            self.tool.folder / "groups.parquet",
            columns=[".draw", "name", "value"],
            read_dictionary=["name"],
            filters=[(".draw", "in", kept.tolist())],
        )
        names = long["name"].combine_chunks()
        place = {n: k for k, n in enumerate(names.dictionary.to_pylist())}
        wide = np.empty((len(kept), len(place)))
        draw = np.searchsorted(kept, _column(long, ".draw"))
        wide[draw, names.indices.to_numpy()] = _column(long, "value")

        found = {}
        for group in dict.fromkeys(entry["group"] for entry in listed):
            own = {
                (entry["level"], entry["effect"]): place[entry["name"]]
                for entry in listed
                if entry["group"] == group
            }
            levels = list(dict.fromkeys(level for level, _ in own))
            effects = list(dict.fromkeys(effect for _, effect in own))
            places = [[own[at, of] for of in effects] for at in levels]
            name = _variable(group)
            dims = [f"{name}_level", f"{name}_effect"]
            self.dims[f"r_{name}"] = dims
            self.coords.update(zip(dims, (levels, effects)))
            found[f"r_{name}"] = wide[:, np.array(places)].reshape(
                self.chains, -1, len(levels), len(effects)
            )
        return found
