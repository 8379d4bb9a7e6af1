package warning

// NumericDates is the kind of warning for numbers such as 20240131, which look like dates.
const NumericDates Kind = "numeric_dates"
