// Smplab boots a small SMP kernel on an emulated multiprocessor, and shows how
// it scales and why. Run "smplab help" for the commands.
//
// Each command stands in its own file, which turns flags into a call and the
// result into text.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

// An exitStatus is an error that a command has already reported in full.
// Any other error means that the call was wrong, and is printed by main.
type exitStatus int

const (
	errFailed   exitStatus = 1 // the emulated software failed
	errBadInput exitStatus = 2 // the call or an input file is wrong
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	err := newRootCommand().Execute()
	if status, ok := errors.AsType[exitStatus](err); ok {
		os.Exit(int(status))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "smplab:", err)
		os.Exit(int(errBadInput))
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "smplab",
		Short:         "A teaching SMP kernel on an emulated multiprocessor",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newFitCommand(),
		newLitmusCommand(),
		newMachineCommand(),
	)
	return root
}
