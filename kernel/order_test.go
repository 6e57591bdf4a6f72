package kernel

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/lockstat"
)

// documentedOrder returns the lock classes on each line of the package comment's tree.
func documentedOrder() (lines [][]string) {
	_, tree, _ := strings.Cut(string(must(os.ReadFile("doc.go"))), "# Lock order")
	class := regexp.MustCompile(`[A-Z]+\$[A-Z_]+`)
	for line := range strings.Lines(tree) {
		if strings.HasPrefix(line, "//\t") {
			lines = append(lines, class.FindAllString(line, -1))
		}
	}
	return lines
}

func TestTheDocumentedLockOrderIsThatOfTheRegistry(t *testing.T) {
	classes := map[string]lockstat.Class{}
	for _, class := range plain(t).run(func(proc) {}).scheme.Registry().Classes() {
		classes[class.String()] = class
	}
	var above []lockstat.Class
	for _, line := range documentedOrder() {
		var here []lockstat.Class
		for _, name := range line {
			class, ok := classes[name]
			if !ok {
				t.Errorf("%s is not registered, or is in the tree twice", name)
				continue
			}
			for _, outer := range above {
				if outer.Order <= class.Order {
					t.Errorf("%s stands above %s, but their orders are %d and %d", outer, class, outer.Order, class.Order)
				}
			}
			delete(classes, name)
			here = append(here, class)
		}
		above = append(above, here...)
	}
	for name := range classes {
		t.Errorf("%s is missing from the tree", name)
	}
}

// watchLockOrder fails a test in which a lock is asked for against the order. It
// leaves out what a handler takes, which is not under what it has interrupted.
func watchLockOrder(t reporter, k *Kernel) {
	registry, held, reported := k.scheme.Registry(), hw.NewLocal[[]*lockstat.Lock](k.m), false
	k.m.Observe(lockstat.Requested, func(e hw.Event) {
		inner, mine := registry.Lock(e), held.Of(e.Context)
		for _, outer := range *mine {
			twoDirectories := outer.Class() == inner.Class() && inner.Class().Name == "DIRECTORY"
			droppedToSleep := outer.Class().Kind == lockstat.Code && inner.Class().Kind == lockstat.Sleep
			if outer.Class().Order <= inner.Class().Order && !twoDirectories && !droppedToSleep && e.Context.Handling() <= hw.Reschedule && !reported {
				t.Errorf("%s asks for %s under %s", e.Context.Name(), inner, outer)
				reported = true
			}
		}
	})
	k.m.Observe(lockstat.Acquired, func(e hw.Event) { *held.Of(e.Context) = append(*held.Of(e.Context), registry.Lock(e)) })
	k.m.Observe(lockstat.Released, func(e hw.Event) {
		mine := held.Of(e.Context)
		*mine = slices.DeleteFunc(*mine, func(l *lockstat.Lock) bool { return l == registry.Lock(e) })
	})
}
