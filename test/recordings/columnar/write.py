# Writes the files beside it, each with the same 40 readings. Needs pandas, pyarrow and polars.
import os
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

os.chdir(os.path.dirname(os.path.abspath(__file__)))
frame = pd.DataFrame({
    "time": pd.date_range("2024-03-14 14:00", periods=40, freq="1s", tz="Europe/Berlin", unit="ns"),
    "plug": ["fan", 'the "big" oven, left'] * 20,
    "watts": [(201 + at) / 10 for at in range(40)],
})

compact = frame.astype({"plug": "category", "watts": "float32"})
compact.set_index("time").rename_axis(None).to_parquet("pandas.parquet")
compact.to_feather("pandas.feather")
frame.pivot(index="time", columns="plug", values="watts").tz_localize(None).reset_index().to_feather("pandas-wide.feather")

polars = pl.from_pandas(frame)
polars.write_parquet("polars.parquet")
polars.write_ipc("polars.arrow")
polars.write_ipc("polars-lz4.arrow", compression="lz4")

table = pa.Table.from_pandas(frame).replace_schema_metadata()
pq.write_table(table, "int96.parquet", flavor="spark")
table = table.set_column(0, "time", table["time"].cast(pa.timestamp("s", "UTC")))
table = table.set_column(2, "watts", pa.array([Decimal(str(watts)) for watts in frame.watts], pa.decimal128(9, 2)))
with pa.ipc.new_stream("decimal-zstd.arrows", table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as stream:
    stream.write_table(table, max_chunksize=16)
