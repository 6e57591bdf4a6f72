package kernel

import (
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/locks"
	"github.com/smplab/smplab/lockstat"
	"github.com/smplab/smplab/sched"
)

var (
	anywhere = Route{Gateway: 1}
	network  = Route{Prefix: 0x0a000000, Bits: 8, Gateway: 2}
	host     = Route{Prefix: 0x0a000001, Bits: 32, Gateway: 3}
)

func TestTheLongestPrefixWins(t *testing.T) {
	plain(t).run(func(p proc) {
		p.fails(ErrNotFound, errOf(p.FindRoute(1)), p.DeleteRoute(network))
		p.fails(ErrInvalid, p.SetRoute(Route{Bits: 33}), p.SetRoute(Route{Bits: -1}), p.DeleteRoute(Route{Bits: 33}))
		p.fails(nil, p.SetRoute(network), p.SetRoute(host), p.SetRoute(anywhere))
		same(t, "route", must(p.FindRoute(host.Prefix)), host)
		same(t, "route", must(p.FindRoute(host.Prefix+1)), network)
		same(t, "route", must(p.FindRoute(0xffffffff)), anywhere)
		moved := Route{Prefix: network.Prefix, Bits: 8, Gateway: 9}
		p.fails(nil, p.DeleteRoute(host), p.SetRoute(moved))
		same(t, "route", must(p.FindRoute(host.Prefix)), moved)
		p.ok(p.DeleteRoute(network))
		same(t, "route", must(p.FindRoute(host.Prefix)), anywhere)
	})
}

func TestADeletedRouteIsFreeOnlyAfterAGracePeriod(t *testing.T) {
	limited(t, Limits{Routes: 1}).run(func(p proc) {
		p.fails(nil, p.SetRoute(host), p.DeleteRoute(host))
		p.fails(ErrTableFull, p.SetRoute(network))
		p.Sleep(5 * sched.TickCycles)
		p.ok(p.SetRoute(network))
	})
}

func TestReadersSeeWholeRoutesWhileTheyAreReplaced(t *testing.T) {
	inEveryOrder(t, func(s setup) {
		s.Limits.Routes = 5 // so that entries are soon used again
		s.run(func(p proc) {
			p.fails(nil, p.SetRoute(network), p.SetRoute(anywhere))
			latest := network
			p.together(3, func(p proc, id int) {
				for seen := network.Gateway; seen < 12; p.Compute(2000) {
					if id == 0 {
						if latest.Gateway = seen + 1; p.SetRoute(latest) == nil {
							seen++
						}
						continue
					}
					got := must(p.FindRoute(host.Prefix))
					if got.Bits != network.Bits || got.Gateway < seen || got.Gateway > latest.Gateway {
						p.t.Errorf("after gateway %d it finds %+v", seen, got)
					}
					seen = got.Gateway
				}
			})
		})
	})
}

func TestOnlyAtPerCPUDoesALookUpTakeNoLock(t *testing.T) {
	for level, want := range map[locks.Level]int{locks.Fine: 1, locks.PerCPU: 0} {
		taken := 0
		setup{t: t, Config: Config{Locking: locks.Granularity{Level: level}}, prepare: func(k *Kernel) {
			k.m.Observe(lockstat.Acquired, func(e hw.Event) {
				if k.scheme.Registry().Lock(e).Class().Subsystem == "NET" {
					taken++
				}
			})
		}}.run(func(p proc) { p.fails(ErrNotFound, errOf(p.FindRoute(1))) })
		same(t, string(level), taken, want)
	}
}
