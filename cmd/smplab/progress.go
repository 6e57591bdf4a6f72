package main

import (
	"fmt"
	"os"

	"github.com/schollz/progressbar/v3"
)

// showProgress draws a bar of so many steps, if standard error is a terminal.
func showProgress(doing string, steps int) (step, erase func()) {
	if !isTerminal(os.Stderr) {
		return func() {}, func() {}
	}
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(doing),
		progressbar.OptionSetWidth(30), progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true),
		// Runs differ too much in length for a forecast.
		progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	// This erases the whole line, with the ^C that the terminal may have echoed.
	return func() { _ = bar.Add(1) }, func() { fmt.Fprint(os.Stderr, "\r\x1b[2K") }
}
