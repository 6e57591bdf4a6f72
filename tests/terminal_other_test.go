//go:build !unix

package tests

import "testing"

func testTerminal(t *testing.T, _ string) { t.Skip("this host has no pseudo-terminals") }
