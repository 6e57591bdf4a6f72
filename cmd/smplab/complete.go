package main

import (
	"strings"

	"github.com/spf13/cobra"
)

func completeFlag(cmd *cobra.Command, name string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(name, complete); err != nil {
		panic(err) // the flag is misspelt, which any test shows
	}
}

// completeNames offers the names that go on from what is typed, or from its last
// comma in a list. If there is none, the shell may offer files.
func completeNames(names []string, list, files bool) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
		done := ""
		if list {
			done = typed[:strings.LastIndex(typed, ",")+1]
		}
		for _, name := range names {
			if strings.HasPrefix(name, strings.ToLower(typed[len(done):])) {
				offers = append(offers, done+name)
			}
		}
		if files {
			return offers, cobra.ShellCompDirectiveDefault
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeArgument offers names for a command's only argument.
func completeArgument(names []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return completeNames(names, false, false)(cmd, args, typed)
	}
}

// completeKeys offers the first half of KEY=VALUE.
func completeKeys(keys func(args []string) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		halves := namesOf(keys(args), func(key string) string { return key + "=" })
		offers, directive := completeNames(halves, false, false)(cmd, args, typed)
		return offers, directive | cobra.ShellCompDirectiveNoSpace
	}
}

func paramNames(args []string) []string {
	w, err := readWorkload(args)
	if err != nil {
		return nil
	}
	return namesOf(w.Params, paramName)
}
