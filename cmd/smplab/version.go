package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// releaseVersion is set by scripts/release, through the linker.
var releaseVersion string

// buildVersion returns the release, or else the version that Go derives from the commit.
func buildVersion() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func versionLine() string {
	return fmt.Sprintf("smplab %s %s/%s %s\n", buildVersion(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}

// addVersion gives root the command version, and the flag --version.
func addVersion(root *cobra.Command) {
	root.Version = buildVersion()
	root.SetVersionTemplate(versionLine())
	root.AddCommand(&cobra.Command{
		Use:               "version",
		Short:             "Print the version, and what it was built for and with",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		Run:               func(cmd *cobra.Command, _ []string) { fmt.Fprint(cmd.OutOrStdout(), versionLine()) },
	})
}
