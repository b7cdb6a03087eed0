// Package validation runs realistic clusters at the default settings. The plain tests take
// the start of each; FIRN_LONG=1 runs them whole, with five seeds, and prints their table.
package validation
