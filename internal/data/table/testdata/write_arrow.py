"""Run in this folder to write simulated data as pandas and Arrow do."""

import datetime as dt
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq


def write_pandas() -> None:
    """Write what only the pandas and Arrow metadata explain."""
    hours = pd.to_timedelta([36, -6, None, 0], unit="h")
    days = pd.to_datetime(["2024-02-28", "1969-12-31", None, "2024-03-01"])
    frame = pd.DataFrame({
        "half": pd.Series([0.125, -1.5, None, 2048], dtype="float16").values,
        "seconds": hours.as_unit("s"),
        "nanos": hours.as_unit("ns"),
        "day": days,
        "zoned": days.tz_localize("Etc/GMT-6"),
        "dose": pd.Categorical(["low", "high", None, "NA"],
                               ["none", "low", "NA", "high"]),
        "code": pd.Categorical(["1", "10", "2", "1"], ["10", "2", "1"]),
        "site": pd.Categorical([30, 10, 200, 10]),
        "month": days.to_period("M"),
    }, index=pd.RangeIndex(2001, 2009, 2, name="year"))
    frame.to_parquet("types_pandas.parquet", row_group_size=3)


def write_arrow() -> None:
    """Write Arrow's own types, in version 2 pages."""
    table = pa.table({
        "date": pa.array([dt.date(2024, 2, 28), None], pa.date64()),
        "time": pa.array([dt.time(18), dt.time(6)], pa.time32("s")),
        "millis": pa.array([43_200_000, None], pa.duration("ms")),
        "decimal": pa.array([Decimal("-0.1"), Decimal("2.5")],
                            pa.decimal256(40, 2)),
        "nulls": pa.array([None, None], pa.float32()),
        "bytes": pa.array([b"a", b"b"]),
        "blob": pa.array([b"\x00\xff", b"b"]),
        "json": pa.array(["{}", "1"], pa.json_()),
    })
    pq.write_table(table, "types_arrow.parquet",
                   data_page_version="2.0", compression="lz4")


write_pandas()
write_arrow()
