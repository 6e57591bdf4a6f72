package kernel_test

import (
	"fmt"
	"log"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/kernel"
)

// A child sends its parent a word through a pipe. To keep it short, the programs
// ignore errors.
func Example() {
	m, err := hw.New(hw.Config{CPUs: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	k, err := kernel.New(m, kernel.Config{})
	if err != nil {
		log.Fatal(err)
	}

	k.Boot(func(u *kernel.User) int {
		buffer, _ := u.Map(1)
		read, write, _ := u.Pipe()
		u.Fork(func(u *kernel.User) int {
			u.Store(buffer, 42)
			u.Write(write, buffer, 1)
			return 7
		})
		u.Read(read, buffer, 1)
		_, status, _ := u.Wait()
		fmt.Println("the child sent", u.Load(buffer), "and exited with", status)
		return 0
	}, nil)
	if err := m.RunUntil(1_000_000); err != nil {
		log.Fatal(err)
	}
	found, err := k.Audit()
	fmt.Println("the audit finds", found.Problems, err)
	// Output:
	// the child sent 42 and exited with 7
	// the audit finds [] <nil>
}
