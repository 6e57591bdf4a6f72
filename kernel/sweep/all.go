package sweep

import (
	"context"
	"runtime"
	"slices"
	"sync"
)

// All makes a run for each of the settings, on all host cores as far as memory
// allows, and returns the records in the same order. Finished, if not nil, is told
// of each as it comes. After an error, or when ctx ends, it returns the records
// that it has.
func All(ctx context.Context, settings []Settings, finished func(Record)) ([]Record, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	var (
		mu      sync.Mutex
		records = make([]*Record, len(settings))
		todo    = make([]int, len(settings)) // the smallest machine first
	)
	for i := range todo {
		todo[i] = i
	}
	slices.SortStableFunc(todo, func(a, b int) int { return settings[a].CPUs - settings[b].CPUs })
	// One worker starts with the small machines, so that results come early. The
	// others start with the large ones, so that none of those is left to the end.
	next := func(worker int) (i int, ok bool) {
		mu.Lock()
		defer mu.Unlock()
		switch last := len(todo) - 1; {
		case last < 0 || ctx.Err() != nil:
			return 0, false
		case worker == 0:
			i, todo = todo[0], todo[1:]
		default:
			i, todo = todo[last], todo[:last]
		}
		return i, true
	}

	var workers sync.WaitGroup
	for worker := range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i, ok := next(worker); ok; i, ok = next(worker) {
				record, err := Run(ctx, settings[i])
				if err != nil {
					cancel(err)
					return
				}
				mu.Lock()
				if records[i] = &record; finished != nil {
					finished(record)
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()

	done := []Record{}
	for _, record := range records {
		if record != nil {
			done = append(done, *record)
		}
	}
	if len(done) == len(settings) {
		return done, nil
	}
	return done, context.Cause(ctx)
}
