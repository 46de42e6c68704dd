// Package format1 holds files of the first format, one for each engine, as users have them checked in.
// They are never generated again: their tests show that they still work.
package format1
