package debugger

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// sources turn return addresses into places, and places into text. What they
// remember is bounded by the size of the program.
type sources struct {
	tree  fs.FS
	root  string // of the module, as it was compiled
	byPC  map[uintptr]frame
	files map[string][]string
	index []declaration
}

func newSources(tree fs.FS) *sources {
	_, file, _, _ := runtime.Caller(0)
	src := &sources{tree: tree, root: path.Dir(path.Dir(file)), byPC: map[uintptr]frame{}, files: map[string][]string{}}
	if tree == nil {
		src.tree = os.DirFS(src.root)
	}
	return src
}

// A frame is one call on a stack.
type frame struct {
	function    string // such as "vm.Space.Map"
	file        string // from the root of the module, if it is in there
	line        int
	interrupted bool // the frames before it are a handler's
}

func (f frame) place() string {
	if f.file == "" {
		return ""
	}
	return fmt.Sprintf("%s/%s:%d", path.Base(path.Dir(f.file)), path.Base(f.file), f.line)
}

var (
	decorations    = strings.NewReplacer("(*", "", ")", "", "[...]", "")
	closureNumbers = regexp.MustCompile(`\.func\d.*`)
)

func (src *sources) frame(pc uintptr) frame {
	f, known := src.byPC[pc]
	if !known {
		found, _ := runtime.CallersFrames([]uintptr{pc}).Next()
		f = frame{
			function: closureNumbers.ReplaceAllString(decorations.Replace(path.Base(found.Function)), ".func"),
			file:     strings.TrimPrefix(found.File, src.root+"/"), line: found.Line,
		}
		src.byPC[pc] = f
	}
	return f
}

// emulated reports whether a frame is of the software on the machine, and not of
// Go, the hardware or an observer.
func (f frame) emulated() bool {
	pkg := path.Base(path.Dir(f.file)) // an inlined closure has the name of its caller's package
	return strings.HasSuffix(f.file, "_test.go") ||
		!slices.Contains([]string{"hw", "lockstat", "debugger", "debugger/check", "debugger/explore"}, path.Dir(f.file)) &&
			!slices.Contains([]string{"runtime", "iter", "slices", "maps", "."}, pkg)
}

// plumbing is the functions that only hand a call on.
var plumbing = []string{
	"vm.VM.Try", userMethod + "Try", userMethod + "run.func", userMethod + "Compute", userMethod + "Load", userMethod + "Store",
}

// frames returns the emulated ones of a stack.
func (src *sources) frames(st stack) (frames []frame) {
	interrupted := false
	for _, pc := range st {
		f := src.frame(pc)
		if f.function == userMethod+"run" && len(frames) > 0 {
			break // the rest is how every process starts
		}
		if f.interrupted = interrupted; f.emulated() && !slices.Contains(plumbing, f.function) {
			frames, interrupted = append(frames, f), false
		}
		interrupted = interrupted || f.function == "hw.Context.takeInterrupt"
	}
	return frames
}

func (src *sources) innermost(st stack) frame {
	if frames := src.frames(st); len(frames) > 0 {
		return frames[0]
	}
	return frame{}
}

// outsideLocks returns the innermost frame that uses a lock or enters the kernel,
// and is not how that is done.
func outsideLocks(frames []frame) frame {
	i := slices.IndexFunc(frames, func(f frame) bool { return path.Dir(f.file) != "locks" && f.function != userMethod+"trap" })
	return frames[max(i, 0)]
}

// lines returns none if the file cannot be read.
func (src *sources) lines(file string) []string {
	lines, known := src.files[file]
	if !known {
		text, err := fs.ReadFile(src.tree, file)
		if err != nil {
			text, err = os.ReadFile(file)
		}
		if err != nil {
			text, err = os.ReadFile(path.Join(src.root, file))
		}
		if err == nil {
			lines = strings.Split(strings.TrimSuffix(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n"), "\n")
		}
		src.files[file] = lines
	}
	return lines
}

func (src *sources) text(f frame) string {
	if lines := src.lines(f.file); f.line >= 1 && f.line <= len(lines) {
		return strings.TrimSpace(lines[f.line-1])
	}
	return ""
}

// A declaration is a function in the source.
type declaration struct {
	name string // as in a frame
	file string
	line int
}

var funcLine = regexp.MustCompile(`^func (?:\((?:\w+ )?\*?(\w+)(?:\[[^\]]*\])?\) )?(\w+)`)

// hostOnly matches the packages whose code never runs on the machine.
var hostOnly = regexp.MustCompile(`^(hw|lockstat|cmd|tests|kernel/sweep|debugger/(check|explore|replay|vet))(/|$)|^(debugger|\.)$|^labs/.+/`)

// emulatedFiles returns the source files whose code can run on the machine.
func (src *sources) emulatedFiles() (files []string) {
	// A tree that cannot be read has none.
	_ = fs.WalkDir(src.tree, ".", func(file string, _ fs.DirEntry, err error) error {
		folder := path.Dir(file)
		tool := strings.HasPrefix(folder, "internal/") && folder != "internal/freelist" && folder != "internal/experiment/bench"
		if err == nil && strings.HasSuffix(file, ".go") && !strings.HasSuffix(file, "_test.go") && !tool && !hostOnly.MatchString(folder) {
			files = append(files, file)
		}
		return nil
	})
	return files
}

func (src *sources) functions() []declaration {
	if src.index != nil {
		return src.index
	}
	for _, file := range src.emulatedFiles() {
		for i, line := range src.lines(file) {
			if !strings.HasPrefix(line, "func ") {
				continue
			}
			if parts := funcLine.FindStringSubmatch(line); parts != nil {
				name := strings.ReplaceAll(path.Base(path.Dir(file))+"."+parts[1]+"."+parts[2], "..", ".")
				src.index = append(src.index, declaration{name, file, i + 1})
			}
		}
	}
	return src.index
}

// functionNames returns each function's name with its package, without, and without its type too.
func (src *sources) functionNames() (names []string) {
	for _, f := range src.functions() {
		for name, more := f.name, true; more; _, name, more = strings.Cut(name, ".") {
			names = append(names, name)
		}
	}
	return names
}

// A location is a function, or else a line.
type location struct {
	function string
	file     string
	line     int
}

func (l location) String() string {
	if l.function != "" {
		return l.function
	}
	return frame{file: l.file, line: l.line}.place()
}

func (l location) holds(f frame) bool {
	if l.function != "" {
		return f.function == l.function
	}
	return f.file == l.file && f.line == l.line
}

// locate reads FUNCTION or FILE:LINE. Either may lack its first parts, if it is
// then still unique. A wrong name may have been meant as one of the others.
func (src *sources) locate(text string, others ...string) (location, error) {
	if name, lineText, isLine := strings.Cut(text, ":"); isLine {
		files := src.emulatedFiles()
		file, err := unique("file", name, "/", files, func(file string) string { return file })
		if file == "" && err == nil {
			for i := range files {
				files[i] = path.Base(files[i])
			}
			err = unknown("file", name, files)
		}
		if err != nil {
			return location{}, err
		}
		line, err := number("line", lineText, 1, len(src.lines(file)))
		return location{file: file, line: line}, err
	}
	f, err := unique("function", decorations.Replace(text), ".", src.functions(), func(f declaration) string { return f.name })
	if f.name == "" && err == nil {
		err = unknown("function", text, append(others, src.functionNames()...))
	}
	return location{f.name, f.file, f.line}, err
}

// unique returns the one thing whose name ends in given, or the zero value if none
// does. Letter case counts only if that settles it.
func unique[T any](what, given, separator string, all []T, name func(T) string) (none T, _ error) {
	for _, fold := range []func(string) string{strings.Clone, strings.ToLower} {
		var found []T
		var names []string
		for _, thing := range all {
			if strings.HasSuffix(fold(separator+name(thing)), fold(separator+given)) {
				found, names = append(found, thing), append(names, name(thing))
			}
		}
		switch {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return none, fmt.Errorf("%q is more than one %s; choose one of: %s", given, what, someOf(names))
		}
	}
	return none, nil
}
