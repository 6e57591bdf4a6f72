package shared // want package:"locking"

import (
	"sync"
	"sync/atomic"

	"github.com/smplab/smplab/hw"
)

var total, configured int

func Global(c *hw.Context) {
	total++ // want "writes total, which is Go memory"
}

func Configure() { configured++ }

type pool struct {
	mu    sync.Mutex
	busy  atomic.Bool
	wake  chan int
	free  []int
	byKey map[int]int
	gets  int
	dice  hw.Rand
	mine  hw.Local[cursor]

	//vet:note for the report
	hits   int
	misses int

	last []int //vet:owned by CPU
}

type cursor struct{ at int }

func (k *cursor) advance() { k.at++ }

func (p *pool) count() {
	p.gets++ // want "writes p.gets"
}

func (p *pool) Get(c *hw.Context) {
	p.count()
	p.free = p.free[1:] // want "writes p.free"
	delete(p.byKey, 0)  // want "writes p.byKey"
	p.dice.Intn(6)      // want "writes p.dice"
}

func (p *pool) Host(c *hw.Context) {
	p.mu.Lock()        // want "uses sync.Mutex"
	p.busy.Store(true) // want "uses atomic.Bool"
	p.wake <- 1        // want "uses a channel"
	go Configure()     // want "uses a goroutine"
}

func (p *pool) Mended(c *hw.Context, batch []int) {
	p.hits++
	p.misses++
	p.last[c.CPU()] = 1
	p.mine.Of(c).advance()
	batch[0] = 1
	var own cursor
	own.advance()
	dice, seen := c.Machine().Rand(c.CPU()), map[int]bool{}
	c.Racy(func() { seen[dice.Intn(6)] = true; own.at++ })
}

func Captured(m *hw.Machine) {
	done, rounds := 0, 0
	noted := 0 //vet:note read after the run
	finish := func() {
		rounds++ // want "writes rounds"
	}
	m.Boot(func(c *hw.Context) {
		done++ // want "writes done"
		noted++
		finish()
		mine := 0
		c.Racy(func() { mine++ })
	})
}
