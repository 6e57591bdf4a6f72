package kernel

import (
	"github.com/smplab/smplab/hw"
	"github.com/smplab/smplab/internal/audit"
	"github.com/smplab/smplab/vm"
)

// An Audit is what a check of all subsystems' data has found.
type Audit struct {
	Problems []string // each starts with the name of the damaged structure
	Skipped  []string // locks that were held, whose data was not looked at
}

// Inspect audits the machine just as it stands, at no cost, and works on one
// that has faulted. It cannot see stores that are still buffered, so except
// under sc it may find fault with an update that is merely on its way.
func (k *Kernel) Inspect() Audit { return k.audit(false) }

// Audit brings all CPUs to a stop and audits the machine there. If no thread is
// left, it also checks that nothing has leaked. It is called between runs, and
// fails as [Kernel.SetLocking] does.
func (k *Kernel) Audit() (found Audit, err error) {
	err = k.sched.StopAll(k.stopPatience(), func(*hw.Context) { found = k.audit(k.sched.Threads() == 0) })
	return found, err
}

func (k *Kernel) audit(quiet bool) Audit {
	r := &audit.Report{M: k.m, Quiet: quiet}
	k.sched.Audit(r)
	k.vm.Audit(r, k.fs.audit(r))
	k.pipes.audit(r)
	k.procs.audit(r)
	return Audit{r.Problems, r.Skipped}
}

func (ps *processes) audit(r *audit.Report) {
	m := r.M
	ps.free.Audit(r, func(p *process) bool { return p.refs.Peek(m) != 0 })
	zombies := audit.NewCensus(r, func(p *process) string { return ps.table.NameOf(p.Index()) })
	for _, p := range ps.table.All() {
		if r.Quiet && p.refs.Peek(m) != 0 {
			r.Problem(p.refs.Addr(), "the slot is in use, though no process is left")
		}
		if r.Skips(p.family.Stat()) {
			continue
		}
		if n := p.children.Peek(m); n < 0 || n > 0 && p.refs.Peek(m) == 0 {
			r.Problem(p.children.Addr(), "it counts %d children, with %d references", n, p.refs.Peek(m))
		}
		for z := range zombies.Walk(p.zombies, nextProcess) {
			if z.parent.Peek(m) != p || !z.exited.Peek(m) {
				r.Problem(p.zombies.Addr(), "the list has %s, which is no child that has exited", ps.table.NameOf(z.Index()))
			}
		}
	}
	if n := ps.count.Peek(m); r.Quiet && n != 0 {
		r.Problem(ps.table.At(0).refs.Addr(), "no process is left, but the counter says %d", n)
	}
}

func (ps *pipes) audit(r *audit.Report) {
	m := r.M
	ps.free.Audit(r, func(p *pipe) bool { return p.ends.Peek(m) != 0 })
	for _, p := range ps.table.All() {
		switch held := p.given.Peek(m) - p.taken.Peek(m); {
		case r.Skips(p.lock.Stat()):
		case r.Quiet && (p.ends.Peek(m) != 0 || !p.canRead.Idle(m) || !p.canWrite.Idle(m)):
			r.Problem(p.ends.Addr(), "the pipe is in use, though no process is left")
		case held < 0 || held > PipeWords:
			r.Problem(p.given.Addr(), "the pipe holds %d words, and has room for %d", held, PipeWords)
		}
	}
}

// audit returns the pages that files hold.
func (fs *fileSystem) audit(r *audit.Report) (pages []*vm.Page) {
	m := r.M
	fs.freeFiles.Audit(r, func(f *file) bool { return f.refs.Peek(m) != 0 })
	fs.freeInodes.Audit(r, func(ip *inode) bool { return ip.refs.Peek(m) != 0 })
	for _, f := range fs.files.All() {
		if r.Quiet && f.refs.Peek(m) != 0 {
			r.Problem(f.refs.Addr(), "the file is open, though no process is left")
		}
	}
	if n := fs.openCount.Peek(m); r.Quiet && n != 0 {
		r.Problem(fs.files.At(0).refs.Addr(), "no file is open, but the counter says %d", n)
	}
	named := fs.auditNames(r)
	for _, ip := range fs.inodes.All() {
		want := 0
		if named.Has(ip) {
			want = 1
		}
		if refs := ip.refs.Peek(m); refs < want || r.Quiet && refs != want {
			r.Problem(ip.refs.Addr(), "it is %d, but the file has %d names", refs, want)
		}
		if r.Skips(ip.lock.Stat()) {
			continue
		}
		for i, slot := range ip.pages {
			if pg := slot.Peek(m); pg != nil {
				pages = append(pages, pg)
			} else if i*hw.PageWords < ip.size.Peek(m) {
				r.Problem(slot.Addr(), "the page is missing from a file of %d words", ip.size.Peek(m))
			}
		}
	}
	return pages
}

func (fs *fileSystem) auditNames(r *audit.Report) *audit.Census[inode] {
	named := audit.NewCensus(r, func(ip *inode) string { return fs.inodes.NameOf(ip.Index()) })
	taken := map[name]bool{}
	for _, b := range fs.buckets.All() {
		if r.Skips(b.lock.Stat()) {
			continue
		}
		for ip := range named.Walk(b.head, func(ip *inode) hw.Ref[inode] { return ip.next }) {
			n := name{ip.name[0].Peek(r.M), ip.name[1].Peek(r.M)}
			if fs.bucketOf(n) != b || taken[n] || !ip.linked.Peek(r.M) {
				r.Problem(b.head.Addr(), "the chain has %s, whose name is taken, is unlinked or belongs elsewhere", fs.inodes.NameOf(ip.Index()))
			}
			taken[n] = true
		}
	}
	return named
}
