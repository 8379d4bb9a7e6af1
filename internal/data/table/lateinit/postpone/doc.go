// Package postpone is imported for its effect: it keeps excelize from initialising at
// start-up. That compiles regular expressions and fills tables for over 2 ms, which is a
// twelfth of a default run on small data.
//
// Go has no supported way to do this, so the package marks the linker's record of
// excelize's initialisers as done, and lateinit.Finish calls them later. It is built only by
// the Go releases whose record it knows; under any other, excelize starts as usual. Only a
// main package may import it, as a library's users may have their own use for excelize.
package postpone
