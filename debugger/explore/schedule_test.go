package explore

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/smplab/smplab/locks"
)

func TestADamagedScheduleIsRefused(t *testing.T) {
	long := "cpu:0.1"
	for i := range maxTurns {
		long += fmt.Sprintf(",%d.1", i+1)
	}
	for _, text := range []string{"", "3.1", "cpu:", "cpu:3", "cpu:3.1,", "cpu:3.1,3.0", "cpu:-1.0", "cpu:99999999999.1", long} {
		if s, err := ParseSchedule(text); err == nil {
			t.Errorf("%.30q reads as %v", text, s)
		}
	}
}

// Whatever reads as a schedule is written back the same, and is fair to a right program.
func FuzzSchedule(f *testing.F) {
	for _, text := range []string{"cpu", "time:0.1", "CPU:1.1,4.0,9.65535 ", "cpu:2147483647.0"} {
		f.Add(text)
	}
	right := racyCounter(3, 2, &locks.SpinKinds()[0])
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSchedule(text)
		if err != nil {
			return
		}
		if again, err := ParseSchedule(s.String()); err != nil || !reflect.DeepEqual(again, s) {
			t.Fatalf("%v reads back as %v, %v", s, again, err)
		}
		if run, err := Replay(t.Context(), right, s); err != nil || len(run.Faults) > 0 {
			t.Fatal(run, err)
		}
	})
}
