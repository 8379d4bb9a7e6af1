#!/bin/bash
# Checks that DuckDB reads every Parquet file that bsmmcmc writes, and finds in them
# what it should. It needs node and npm. DUCKDB_MODULES may name a node_modules
# folder that already has @duckdb/node-api.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd "$root" && go build -o "$work/bsmmcmc" ./cmd/bsmmcmc)
cd "$work"
if [[ ${DUCKDB_MODULES:-} ]]; then
	ln -s "$DUCKDB_MODULES" node_modules
else
	npm install --silent --prefix . @duckdb/node-api
fi

# expect WHAT QUERY fails unless the query's one value is true.
expect() {
	node -e 'require("@duckdb/node-api").DuckDBConnection.create()
		.then(db => db.runAndReadAll(process.argv[1]))
		.then(result => process.exit(result.getRows()[0][0] === true ? 0 : 1))' -- "$2" || {
		echo "FAIL: $1" >&2
		exit 1
	}
	echo "ok: $1"
}

# The first row is given an exact 0, and the first level an awkward name.
sed -e '2s/[^,]*$/0/' -e 's/female/"f, ""é"" [1]"/; s/^""\(f,.*\)"",/"\1",/' "$root/testdata/ais_rowers.csv" >rowers.csv
model=(rowers.csv 'body_fat ~ lean_mass + C(sex, ref="male")' --boundary inflate --quiet)
./bsmmcmc sample "${model[@]}" --seed 1 --save-latent --out run >/dev/null
./bsmmcmc sample "${model[@]}" --seed 1 --draws 10000 --out long >/dev/null # large enough to be compressed
./bsmmcmc fit "${model[@]}" --family beta --out fit >/dev/null
./bsmmcmc simulate --rows 100 --groups 10 --seed 1 --quiet --out grouped.csv
./bsmmcmc sample grouped.csv 'y ~ x + (1 | g)' --seed 1 --quiet --out grouped >/dev/null
./bsmmcmc study --seed 1 --reps 3 --family beta --out study >/dev/null
for verb in summary loo outliers predict effects; do
	./bsmmcmc "$verb" run --quiet --out "$verb.parquet" >/dev/null
done
./bsmmcmc simulate --seed 1 --quiet --out simulated.parquet
for of in log_lik epred linpred y_rep; do
	./bsmmcmc draws run --of "$of" --seed 1 --quiet --out "$of.parquet" >/dev/null
done

for file in ./*.parquet {run,long,fit,grouped,study}/*.parquet "$root"/testdata/runs/*/*/*.parquet; do
	expect "reads ${file#"$root"/}" "SELECT count(*) > 0 AND sum(length(t::VARCHAR)) > 0 FROM '$file' t"
done
expect "draws are sorted by chain and iteration" "SELECT bool_and(\".draw\" = file_row_number + 1
	AND \".draw\" = 10000 * (\".chain\" - 1) + \".iteration\" AND typeof(\".chain\") = 'INTEGER')
	FROM read_parquet('long/draws.parquet', file_row_number = true)"
expect "medians of the draws are those of the summary" "SELECT count(*) = (SELECT count(*) FROM 'run/summary.parquet')
	AND max(abs(ours - \"median\")) < 1e-12 FROM 'run/summary.parquet'
	JOIN (SELECT name, median(value) AS ours FROM (UNPIVOT 'run/draws.parquet' ON COLUMNS(*)) GROUP BY name) USING (name)"
expect "means of W are those of the weights, and null for the exact 0" "SELECT count(*) = 37 AND count(mean_w) = 36
	AND count(ours) = 36 AND max(abs(ours / mean_w - 1)) < 1e-10 FROM 'run/weights.parquet'
	JOIN (SELECT \"row\", avg(w) AS ours FROM 'run/latent.parquet' GROUP BY 1) USING (\"row\")"
expect "an awkward name survives" "SELECT count(*) = 1 FROM 'run/summary.parquet' WHERE name = 'b_sexf, \"é\" [1]'"
expect "means of epred are those of predict" "SELECT count(*) = 37 AND max(abs(ours - mean)) < 1e-10 FROM 'predict.parquet'
	JOIN (SELECT \"row\", avg(epred) AS ours FROM 'epred.parquet' GROUP BY 1) USING (\"row\")"

./bsmmcmc sample "$root/testdata/ais_rowers.csv" 'body_fat ~ lean_mass' --family tpb --seed 1 --quiet --out rowers >/dev/null
recipes=$("$root/.ci/code-blocks" sql "$root/docs/r-and-python.md")
node -e 'require("@duckdb/node-api").DuckDBConnection.create().then(db => db.run(process.argv[1]))' -- "$recipes"
expect "the CSV of the docs' recipes has every draw" "SELECT count(*) = 4000 FROM 'draws.csv'"
echo PASS
