"""Run in this folder to write simulated data as fastparquet does."""

import pandas as pd

pd.DataFrame({
    "day": pd.to_datetime(["2024-02-28", "1969-12-31", None, "2024-03-01"]),
    "nanos": pd.to_timedelta([36, -6, None, 0], unit="h").as_unit("ns"),
    "dose": pd.Categorical(["low", "high", None, "NA"], ["low", "NA", "high"]),
    "word": list("abcd"),
}).astype({"day": "datetime64[ns]"}).to_parquet(
    "types_fastparquet.parquet", engine="fastparquet", times="int96",
    compression="LZ4")
