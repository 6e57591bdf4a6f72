package kernel

import (
	"cmp"
	"fmt"
	"iter"
)

// Limits are the sizes of the kernel's tables. One that is 0 is made large
// enough for the users.
type Limits struct {
	Users     int // each with a shell, a command and their files; 2 for each CPU if 0
	Pages     int
	Processes int
	Threads   int
	Files     int // that exist
	OpenFiles int
	Pipes     int
}

func (l Limits) orDefault(cpus int) Limits {
	users := cmp.Or(l.Users, 2*cpus)
	return Limits{
		Pages:     cmp.Or(l.Pages, 24*users+256),
		Processes: cmp.Or(l.Processes, 3*users+16),
		Threads:   cmp.Or(l.Threads, 4*users+32),
		Files:     cmp.Or(l.Files, 2*users+32),
		OpenFiles: cmp.Or(l.OpenFiles, 5*users+32),
		Pipes:     cmp.Or(l.Pipes, 2*users+16),
	}
}

// All yields each limit with its name.
func (l *Limits) All() iter.Seq2[string, *int] {
	return func(yield func(string, *int) bool) {
		_ = yield("users", &l.Users) && yield("pages", &l.Pages) && yield("processes", &l.Processes) && yield("threads", &l.Threads) &&
			yield("files", &l.Files) && yield("openfiles", &l.OpenFiles) && yield("pipes", &l.Pipes)
	}
}

// check keeps the tables within the emulated memory, and the host's.
func (l *Limits) check() error {
	for name, limit := range l.All() {
		most := 16_384
		switch limit {
		case &l.Users:
			most = 2048
		case &l.Pages:
			most = 65_536
		}
		if *limit < 0 || *limit > most {
			return fmt.Errorf("the limit on %s is %d, but must be from 1 to %d", name, *limit, most)
		}
	}
	return nil
}
