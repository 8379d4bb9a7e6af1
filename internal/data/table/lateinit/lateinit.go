// Package lateinit lets a program put off excelize's initialisation until it reads a
// workbook. Package postpone does the putting off; without it, Finish does nothing.
//
// It must import nothing that needs initialising, so that postpone runs first.
package lateinit

// Finish runs whatever was put off. Call it before any use of excelize.
var Finish = func() {}
