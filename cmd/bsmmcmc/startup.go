package main

import _ "github.com/bsmmcmc/bsmmcmc/internal/data/table/lateinit/postpone" // only workbooks pay for excelize's start-up
