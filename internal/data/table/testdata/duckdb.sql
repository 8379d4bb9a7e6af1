-- Run in this folder with DuckDB to write the two Parquet files.
COPY (SELECT * FROM read_csv('../../../testdata/ais_rowers.csv')) TO 'rowers_duckdb.parquet';

-- Simulated: one column of each type, in three row groups.
COPY (
    SELECT
        i::INTEGER AS i,
        CASE WHEN i % 4 <> 1 THEN i / 8 END AS gaps,
        (i % 100 / 10)::FLOAT AS single,
        (-(i % 100) / 4)::DECIMAL(4, 2) AS dec4,
        (-(i % 100) / 4)::DECIMAL(15, 2) AS dec15,
        (-(i % 100) / 4)::DECIMAL(30, 2) AS dec30,
        (i % 100 - 50)::TINYINT AS tiny,
        (4000000000 + i % 2)::UINTEGER AS unsigned,
        (i % 2 * 10000000000)::BIGINT AS big,
        i % 3 = 0 AS flag,
        (['a', 'b', NULL])[i % 3 + 1]::ENUM ('b', 'a') AS level,
        (i % 3)::VARCHAR AS code,
        (i % 100 / 4)::VARCHAR AS spelt,
        DATE '2024-02-28' + (i % 3)::INTEGER AS day,
        TIMESTAMP '2024-02-28 10:30:00' AS moment,
        [i % 2] AS list,
        'inf'::DOUBLE AS endless
    FROM range(5000) AS r (i)
) TO 'types_duckdb.parquet' (COMPRESSION zstd, ROW_GROUP_SIZE 2048);
