# Run in this folder to write simulated data as R's nanoparquet does.
rows <- data.frame(
  y = c(0.2, 0.4, 0.7, 0.3),
  dose = factor(c("low", "high", NA, "NA"), c("none", "low", "NA", "high")),
  code = factor(c(1, 10, 2, 1), c(10, 2, 1)),
  grade = ordered(c(0.5, 1.5, 0.5, 2.5), c(2.5, 1.5, 0.5)),
  day = as.Date(c("2024-02-28", "1969-12-31", NA, "2024-03-01")),
  moment = as.POSIXct("2024-02-28 18:00", tz = "UTC"),
  wait = as.difftime(c(36, -6, NA, 0), units = "hours")
)
nanoparquet::write_parquet(rows, "types_nanoparquet.parquet")
