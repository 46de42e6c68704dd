// Package generated holds a stepper for every scheme in the catalogue, just as expogen gen writes
// it in the default form: dense for a Magnus scheme, and flows for a splitting.
//
// A type is named after its scheme, with an x between two numbers: [CF8] is cf8 for a real state,
// [CF8Complex] for a complex one, and [CF8x11] is cf8-11. A scheme with complex coefficients has
// only a complex stepper. For any other form, run expogen gen in your own module.
package generated

//go:generate go run ./internal/write
