"""These tests need bsmmcmc on the PATH. Their data are simulated."""

import json
import subprocess
from pathlib import Path
from typing import Any

import arviz
import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import bsmmcmc

matplotlib.use("agg")
az: Any = arviz
OLD_ARVIZ = az.__version__.startswith("0.")
ROWS = 40


def command(*words: str | Path) -> Any:
    done = subprocess.run(
        ["bsmmcmc", *words, "--json"], check=True, capture_output=True
    )
    return json.loads(done.stdout)


def simulate() -> Any:
    rng = np.random.default_rng(1)
    x, g = rng.normal(size=ROWS), np.arange(ROWS) % 5
    mu = special.expit(0.3 + 0.5 * x + 0.3 * (g - 2))
    return pd.DataFrame({
        "share": rng.beta(20 * mu, 20 * (1 - mu)),
        "x": x,
        "g": np.array(["a,b", "c]", "é", "d", "e"])[g],
        "row": 1 + np.arange(ROWS) % 3,
    })


def sample(folder: Path, data: Any, formula: str, *flags: str) -> Path:
    data.to_csv(folder / "data.csv", index=False)
    run = folder / "a run"
    command(
        "sample", folder / "data.csv", formula, "--family=beta", "--seed=1",
        "--draws=600", "--out", run, *flags,
    )
    return run


def beta_log_lik(idata: Any, y: Any, eta: Any) -> Any:
    mu, phi = special.expit(eta), idata.posterior["phi"].values[..., None]
    return stats.beta.logpdf(y, mu / phi, (1 - mu) / phi)


def linear(idata: Any, x: Any, slope: str = "b_x") -> Any:
    draws = idata.posterior
    intercept = draws["b_Intercept"].values[..., None]
    return intercept + draws[slope].values[..., None] * np.asarray(x)


def assert_loo_agrees(idata: Any, run: Path) -> None:
    ours, theirs = command("loo", run), az.loo(idata)
    # ArviZ takes one efficiency for all rows, so its tails differ a little.
    elpd = theirs.elpd_loo if OLD_ARVIZ else theirs.elpd
    assert elpd == pytest.approx(ours["elpd_loo"], abs=0.02)


def test_groups_hold_the_run(tmp_path: Path) -> None:
    data = simulate()
    data.loc[2, "x"] = np.nan
    run = sample(tmp_path, data, "share ~ x")
    idata, data = bsmmcmc.to_arviz(run), data.dropna()
    draws = pd.read_parquet(run / "draws.parquet")
    second = draws[draws[".chain"] == 2]
    assert list(idata.posterior.data_vars) == ["b_Intercept", "b_x", "phi"]
    assert list(idata.posterior["b_x"][1]) == list(second["b_x"])
    assert list(idata.sample_stats["lp"][1]) == list(second["lp__"])
    assert list(idata.observed_data["row"]) == list(data.index + 1)
    assert list(idata.observed_data["share"]) == list(data["share"])
    eta = linear(idata, data["x"])
    np.testing.assert_allclose(
        idata.log_likelihood["share"],
        beta_log_lik(idata, data["share"].values, eta),
        atol=1e-9,
    )
    # Under its own draw's distribution, a new response has a uniform rank.
    mu, phi = special.expit(eta), idata.posterior["phi"].values[..., None]
    y_rep = idata.posterior_predictive["share"].values
    ranks = stats.beta.cdf(y_rep, mu / phi, (1 - mu) / phi)
    assert stats.kstest(ranks.ravel(), "uniform").pvalue > 0.001
    assert_loo_agrees(idata, run)

    if OLD_ARVIZ:
        az.plot_ppc(idata, num_pp_samples=5)
        az.plot_loo_pit(idata, y="share")
    else:
        az.plot_ppc_dist(idata, num_samples=5)
        az.plot_ppc_tstat(idata)
        az.plot_loo_pit(idata)


def test_fewer_draws_stay_aligned_with_group_effects(tmp_path: Path) -> None:
    data = simulate()
    run = sample(tmp_path, data, "share ~ x + (1 + x | g)")
    idata = bsmmcmc.to_arviz(run, max_draws=70)
    assert idata.posterior_predictive["share"].shape == (4, 17, ROWS)
    own = idata.posterior["r_g"].sel(g_level=list(data["g"]))
    eta = (
        linear(idata, data["x"])
        + own.sel(g_effect="Intercept").values
        + own.sel(g_effect="x").values * data["x"].values
    )
    np.testing.assert_allclose(
        idata.log_likelihood["share"],
        beta_log_lik(idata, data["share"].values, eta),
        atol=1e-9,
    )


def test_whole_weights_become_copies(tmp_path: Path) -> None:
    data = simulate()
    for weights in ("row", "I(row + 0)"):
        flags = ("--weights", weights, "--force")
        run = sample(tmp_path, data, "share ~ x", *flags)
        idata = bsmmcmc.to_arviz(run)
        copies = list(np.repeat(data["share"], data["row"]))
        assert list(idata.observed_data["share"]) == copies
        y_rep = idata.posterior_predictive["share"].values
        assert np.all(y_rep[..., 1] != y_rep[..., 2])
        assert_loo_agrees(idata, run)


def test_other_weights_warn(tmp_path: Path) -> None:
    run = sample(tmp_path, simulate(), "share ~ x", "--weights=I(row / 2)")
    with pytest.warns(bsmmcmc.BsmmcmcWarning, match="not whole numbers"):
        idata = bsmmcmc.to_arviz(run)
    assert idata.observed_data["share"].shape == (ROWS,)


def test_computed_response_and_a_slash_in_a_name(tmp_path: Path) -> None:
    data = simulate()
    formula = "I(100 * share) ~ I(x / 2)"
    idata = bsmmcmc.to_arviz(sample(tmp_path, data, formula, "--range=0,100"))
    np.testing.assert_allclose(idata.observed_data["y"], 100 * data["share"])
    assert 30 < idata.posterior_predictive["y"].mean() < 80
    eta = linear(idata, data["x"] / 2, "b_I(x÷2)")
    np.testing.assert_allclose(
        idata.log_likelihood["y"],
        beta_log_lik(idata, data["share"].values, eta),
        atol=1e-9,
    )


def test_prior_and_seed(tmp_path: Path) -> None:
    run = sample(tmp_path, simulate(), "share ~ x", "--prior-only")
    first, again = bsmmcmc.to_arviz(run), bsmmcmc.to_arviz(run)
    other = bsmmcmc.to_arviz(run, seed=0)
    assert not hasattr(first, "posterior")
    y_rep = first.prior_predictive["share"]
    assert y_rep.equals(again.prior_predictive["share"])
    assert not y_rep.equals(other.prior_predictive["share"])


def test_warnings_come_once_with_their_kinds(tmp_path: Path) -> None:
    run = sample(tmp_path, simulate(), "share ~ x", "--draws=20")
    with pytest.warns(bsmmcmc.BsmmcmcWarning) as caught:
        bsmmcmc.to_arviz(run)
    kinds = [getattr(entry.message, "kind", "") for entry in caught]
    assert kinds.count("low_ess") == 1


def test_errors_name_the_way_out(tmp_path: Path) -> None:
    run = sample(tmp_path, simulate(), "share ~ x")
    fit = tmp_path / "fit"
    command("fit", tmp_path / "data.csv", "share ~ x", "--out", fit)
    with pytest.raises(bsmmcmc.BsmmcmcError, match="bsmmcmc sample"):
        bsmmcmc.to_arviz(fit)
    with pytest.raises(bsmmcmc.BsmmcmcError, match="not a run folder"):
        bsmmcmc.to_arviz(tmp_path)
    with pytest.raises(bsmmcmc.BsmmcmcError, match="program="):
        bsmmcmc.to_arviz(run, program=tmp_path / "absent")
    with pytest.raises(ValueError, match="max_draws"):
        bsmmcmc.to_arviz(run, max_draws=0)
    (run / "draws.parquet").write_bytes(b"cut short")
    with pytest.raises(bsmmcmc.BsmmcmcError, match="draws.parquet"):
        bsmmcmc.to_arviz(run)
