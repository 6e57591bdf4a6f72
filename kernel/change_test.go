package kernel

import (
	"errors"
	"testing"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/sched"
)

func TestAChangeDoesNotWaitForEverForTheFirstProcess(t *testing.T) {
	m := must(hw.New(hw.Config{CPUs: 2}))
	defer m.Close()
	k := must(New(m, Config{}))
	k.Boot(func(u *User) int {
		for {
			u.Sleep(1_000_000)
			u.Context().Progress()
		}
	}, nil)
	if err := k.Stopped(func(*hw.Context) { t.Error("the change is made") }); !errors.Is(err, sched.ErrWedged) {
		t.Errorf("it gives %v", err)
	}
}

func TestBindRefusesACPUThatIsOffLine(t *testing.T) {
	plain(t).run(func(p proc) {
		p.ok(p.Bind(0))
		p.ok(p.k.sched.SetOnline(p.c, 2, false)) // it is idle
		p.fails(ErrInvalid, p.Bind(2))
	})
}
