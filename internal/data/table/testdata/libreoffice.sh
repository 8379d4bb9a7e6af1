#!/bin/sh
# Run in this folder to write the two workbooks with LibreOffice.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp ../../../../testdata/ais_rowers.csv "$work/rowers_libreoffice.csv"
# Simulated: LibreOffice stores these as percentages, dates, truth values and formulas.
cat >"$work/types_libreoffice.csv" <<'END'
Survey of 2024,,,,,
,,,,,
share,day,flag,twice,note,broken
45%,2024-02-28,TRUE,=A4*2,Zoë,1
12.5%,2024-02-29,FALSE,=A5*2,東京,=1/0
,2024-03-01,TRUE,=NA(),a & b,3
END
soffice "-env:UserInstallation=file://$work/profile" --headless --infilter='CSV:44,34,76,1,,1033,false,true' \
	--convert-to xlsx --outdir . "$work"/*.csv
