package tests

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// replay is the script command "replay FILE". It gives the first replay line in
// the file to a shell, and requires the same fault report and exit status 1.
func replay(ts *testscript.TestScript, _ bool, args []string) {
	fault := func(output string) (report, command string) {
		_, rest, _ := strings.Cut(output, "FAILED: ")
		_, rest, _ = strings.Cut(rest, "\n")
		report, rest, found := strings.Cut(rest, "\nreplay: ")
		if !found {
			ts.Fatalf("no replay line in:\n%s", output)
		}
		command, _, _ = strings.Cut(rest, "\n")
		return report, command
	}
	want, command := fault(ts.ReadFile(args[0]))
	status(ts, false, []string{"1", "sh", "-c", command})
	if got, _ := fault(ts.ReadFile("stdout")); got != want {
		ts.Fatalf("the replay shows another fault than:\n%s", want)
	}
}

// smplab prepares a call of the binary, which stands first in the script's PATH.
func smplab(ts *testscript.TestScript, args []string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(filepath.SplitList(ts.Getenv("PATH"))[0], "smplab"), args...)
	cmd.Dir = ts.Getenv("WORK")
	return cmd
}

// interrupt is the script command "interrupt ARGS...". It sends smplab Ctrl-C, and
// requires exit status 130 soon after. If no run had finished by then, the host
// is slow, and it tries again with a longer wait.
func interrupt(ts *testscript.TestScript, _ bool, args []string) {
	for wait := 300 * time.Millisecond; wait < time.Minute; wait *= 2 {
		var stdout, stderr bytes.Buffer
		cmd := smplab(ts, args)
		cmd.Stdout, cmd.Stderr = &stdout, &stderr
		ts.Check(cmd.Start())
		time.Sleep(wait)
		ts.Check(cmd.Process.Signal(os.Interrupt))
		overdue := time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		if !overdue.Stop() {
			ts.Fatalf("it goes on after Ctrl-C")
		}
		if stderr.Len() == 0 || strings.Contains(stderr.String(), "with 0 of") {
			continue
		}
		if cmd.ProcessState.ExitCode() != 130 {
			ts.Fatalf("%v, want exit status 130\n%s", err, &stderr)
		}
		_, _ = stdout.WriteTo(ts.Stdout())
		_, _ = stderr.WriteTo(ts.Stderr())
		return
	}
	ts.Fatalf("no run ever finished")
}

// closedPipe is the script command "closedpipe ARGS...". It runs smplab with an
// output that nobody reads, and requires exit status 0.
func closedPipe(ts *testscript.TestScript, _ bool, args []string) {
	r, w, err := os.Pipe()
	ts.Check(err)
	defer w.Close()
	ts.Check(r.Close())
	cmd := smplab(ts, args)
	cmd.Stdout, cmd.Stderr = w, ts.Stderr()
	ts.Check(cmd.Run())
}
