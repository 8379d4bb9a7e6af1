"""Time statsmodels' beta regression of y on the x columns of a CSV file."""

import json
import sys
import time

import pandas as pd
import statsmodels.api as sm
from statsmodels.othermod.betareg import BetaModel


def main(path: str) -> None:
    """Print the seconds of a fit, from memory and from the file, as JSON."""
    opened = time.perf_counter()
    data = pd.read_csv(path)
    y = data["y"].to_numpy()
    x = sm.add_constant(data.filter(regex="^x").to_numpy())
    started = time.perf_counter()
    fit = BetaModel(y, x).fit(disp=False)
    errors = list(fit.bse)
    ended = time.perf_counter()
    times = {"seconds": ended - started, "from_file": ended - opened}
    print(json.dumps({**times, "loglik": fit.llf, "se": errors}))


if __name__ == "__main__":
    main(sys.argv[1])
