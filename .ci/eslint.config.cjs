// The repository's only JavaScript runs in a browser, under the report's test.
module.exports = [require("@eslint/js").configs.recommended, { languageOptions: { globals: require("globals").browser } }];
