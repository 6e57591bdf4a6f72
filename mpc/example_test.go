package mpc_test

import (
	"fmt"
	"log"

	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/mpc"
)

// CPU 0 has every other CPU write to its own word, and waits until all have.
func Example() {
	m, err := hw.New(hw.Config{CPUs: 3})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	heard := hw.NewTable[hw.Int](m, "heard", m.CPUs())
	tell := mpc.New(m).Register(func(c *hw.Context, args mpc.Args) { heard.At(c.CPU()).Store(c, args[0]) })

	m.Boot(func(c *hw.Context) {
		if c.CPU() > 0 {
			c.Halt()
			return
		}
		tell.Broadcast(c, mpc.Args{42}, mpc.Wait)
		fmt.Println(heard.At(0).Load(c), heard.At(1).Load(c), heard.At(2).Load(c))
	})
	if err := m.Run(); err != nil {
		log.Fatal(err)
	}
	// Output: 0 42 42
}
