// Package integration_test uses expogen from separate modules, as its users do. It needs the go
// command and git. With -short its tests are skipped.
package integration_test
