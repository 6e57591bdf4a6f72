package debugger

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/choice"
	"github.com/smplab/smplab/internal/flagvalue"
)

// The errors of asking a scenario for what it lacks.
var (
	errNoKernel  = errors.New("this program runs without the kernel; debug a workload for that")
	errNoThreads = errors.New("this program runs on bare CPUs, with no threads; try cpus")
	errNoLocks   = errors.New("this program has no locks")
)

// maxLine has room for the longest path that save could be given.
const maxLine = 8192

// words splits a line at spaces. A word that starts with # starts a comment, and
// quotes keep spaces in a word.
func words(line string) (all []string, err error) {
	if len(line) > maxLine {
		return nil, fmt.Errorf("the line is longer than the limit of %d bytes; put one command on each line", maxLine)
	}
	for line = strings.TrimPrefix(line, "\ufeff"); ; {
		line = strings.TrimLeftFunc(line, unicode.IsSpace)
		end := strings.IndexFunc(line+" ", unicode.IsSpace)
		switch {
		case line == "" || line[0] == '#':
			return all, nil
		case line[0] != '"' && line[0] != '\'':
			all, line = append(all, line[:end]), line[end:]
		default:
			word, rest, closed := strings.Cut(line[1:], line[:1])
			if !closed || word == "" {
				return nil, fmt.Errorf("a quote (%s) is empty, or is not closed", line[:1])
			}
			all, line = append(all, word), rest
		}
	}
}

// parse returns a line's command and the right number of arguments for it. The
// command is nil if the line is blank or wrong.
func parse(line string) (*command, []string, error) {
	all, err := words(line)
	if len(all) == 0 {
		return nil, nil, err
	}
	if len(all) > 1 && slices.Contains([]string{"info", "i"}, strings.ToLower(all[0])) {
		if all = all[1:]; strings.HasPrefix("breakpoints", strings.ToLower(all[0])) {
			all[0] = "breakpoints"
		}
	}
	if n, ok := strings.CutPrefix(all[0], "x/"); ok && len(all) == 2 {
		all = []string{"x", all[1], strings.TrimRight(n, "gwxdu")} // as gdb has it
	}
	c, err := commandNamed(all[0])
	if err != nil {
		return nil, nil, err
	}
	if least, most := c.arity(); len(all)-1 < least || len(all)-1 > most {
		return nil, nil, fmt.Errorf("%s is used as %q; \"help %[1]s\" says more", c.name(), c.usage)
	}
	return c, all[1:], nil
}

// commandNamed takes a name, a short name, or a beginning that only one name has.
func commandNamed(given string) (*command, error) {
	name := strings.ToLower(given)
	var begun []*command
	var names, begunNames []string
	for _, c := range commands() {
		if c.name() == name || slices.Contains(c.short, name) {
			return &c, nil
		}
		if names = append(names, c.name()); strings.HasPrefix(c.name(), name) {
			begun, begunNames = append(begun, &c), append(begunNames, c.name())
		}
	}
	switch len(begun) {
	case 0:
		if near := choice.Nearest(name, names); near != "" {
			return nil, fmt.Errorf("unknown command %s; did you mean %s? help lists all", quoted(given), near)
		}
		return nil, fmt.Errorf("unknown command %s; help lists all", quoted(given))
	case 1:
		return begun[0], nil
	}
	return nil, fmt.Errorf("%q begins more than one command: %s", given, strings.Join(begunNames, ", "))
}

func quoted(text string) string { return fmt.Sprintf("%.60q", text) }

// pick returns the valid name that equals given, in any letter case.
func pick[T ~string](what, given string, valid []T) (T, error) {
	for _, name := range valid {
		if strings.EqualFold(string(name), given) {
			return name, nil
		}
	}
	return "", unknown(what, given, texts(valid))
}

// unknown is the error of a wrong name. It suggests the nearest.
func unknown(what, given string, valid []string) error {
	switch near := choice.Nearest(given, valid); {
	case near != "":
		return fmt.Errorf("unknown %s %s; did you mean %s?", what, quoted(given), near)
	case len(valid) == 0:
		return fmt.Errorf("unknown %s %s; there are none now", what, quoted(given))
	}
	return fmt.Errorf("unknown %s %s; choose one of: %s", what, quoted(given), someOf(distinct(valid)))
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

var withCommas = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)

// number reads one as the flags do, or as the debugger prints it.
func number[T ~int | ~int64](what, text string, least, most T) (T, error) {
	if withCommas.MatchString(text) {
		text = strings.ReplaceAll(text, ",", "")
	}
	n, err := flagvalue.Number(text, least, most)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", what, err)
	}
	return n, nil
}

func startsWithDigit(text string) bool { return text != "" && text[0] >= '0' && text[0] <= '9' }

func (r *rig) cpuNumber(text string) (int, error) { return number("cpu", text, 0, r.m.CPUs()-1) }

// threadSlot reads the number of a thread that exists, or a name that only one has.
func (r *rig) threadSlot(text string) (int, error) {
	if r.scheduler == nil {
		return 0, errNoThreads
	}
	var slots []int
	var names []string
	for _, t := range r.scheduler.ThreadStates() {
		if names = append(names, t.Context.Name()); text == fmt.Sprint(t.Slot) || strings.EqualFold(text, t.Context.Name()) {
			slots = append(slots, t.Slot)
		}
	}
	switch {
	case len(slots) == 1:
		return slots[0], nil
	case len(slots) > 1:
		return 0, fmt.Errorf("the threads %s are all named %s; give a number", ranges(slots), text)
	case startsWithDigit(text):
		return 0, fmt.Errorf("there is no thread %s now; threads lists them", quoted(text))
	}
	return 0, unknown("thread", text, names)
}

func (r *rig) threadContext(text string) (*hw.Context, error) {
	slot, err := r.threadSlot(text)
	if err != nil {
		return nil, err
	}
	return r.scheduler.ContextOf(slot), nil
}
