package vet

import "slices"

// pageFault is the slot through which the MMU calls the kernel.
const pageFault = "page fault"

// callPrimitive handles a call whose meaning is built in: of a lock, of the
// machine, or of the host's own means to synchronise.
func (w *walker) callPrimitive(s *state, call invocation, at setting) (states []*state, ok bool) {
	f := call.object
	if f == nil || f.Pkg() == nil {
		return nil, false
	}
	receiver := ""
	if r := f.Signature().Recv(); r != nil {
		if w.isLockMethod(call) {
			if states, ok := w.callLock(s, call, at); ok {
				return states, true
			}
		}
		receiver = memberName(typeName(pointee(r.Type())))
	}
	switch f.Pkg().Path() {
	case hwPath:
		return w.callMachine(s, receiver, call, at)
	case locksPath:
		return w.callLocks(s, receiver+"."+f.Name(), call, at)
	case "sync", "sync/atomic":
		if receiver == "" {
			receiver = f.Name()
		}
		w.useHost(s, f.Pkg().Name()+"."+receiver, call.instruction)
	case "errors", "fmt":
		if f.Name() == "New" || f.Name() == "Errorf" {
			w.setResults(s, call, exit{Truths: []truth{nonZero}})
			return []*state{s}, true
		}
	}
	return nil, false
}

// isLockMethod reports whether the receiver is a lock, and not just a wrapper of
// one that the caller can see too.
func (w *walker) isLockMethod(call invocation) bool {
	if call.common.IsInvoke() {
		return isLock(call.common.Value.Type())
	}
	if !isLock(call.object.Signature().Recv().Type()) {
		return false
	}
	known := w.summaryOf(call.callee.Name)
	return known == nil || !slices.ContainsFunc(known.Exits, func(e exit) bool { return !e.Locks.empty() })
}

func (w *walker) callLock(s *state, call invocation, at setting) (states []*state, ok bool) {
	writer, reader := hold{Lock: call.args[0], Chain: at.Chain}, hold{Lock: call.args[0], Mode: reading, Chain: at.Chain}
	switch call.object.Name() {
	case "Acquire", "DisableLock":
		w.acquire(s, writer, at)
	case "AcquireRead":
		w.acquire(s, reader, at)
	case "Release", "UnlockEnable":
		w.change(s, lockset{Released: []hold{writer}})
	case "ReleaseRead":
		w.change(s, lockset{Released: []hold{reader}})
	case "Downgrade":
		w.change(s, lockset{[]hold{reader}, []hold{writer}})
	case "Upgrade":
		return w.attempt(s, call, lockset{[]hold{writer}, []hold{reader}}, lockset{Released: []hold{reader}}), true
	case "TryAcquire":
		return w.attempt(s, call, lockset{Held: []hold{writer}}, lockset{}), true
	case "Read":
		if len(call.args) != 3 {
			return nil, false
		}
		// Any other Read may be a sequence lock's, which makes its loads racy.
		at.Racy = at.Racy || typeName(call.object.Signature().Recv().Type()) != locksPath+".ReadCopy"
		w.section(s, reader, call, at)
	default:
		return nil, false
	}
	w.setResults(s, call, exit{})
	return []*state{s}, true
}

func (w *walker) acquire(s *state, h hold, at setting) {
	w.take(h.Lock, at)
	w.change(s, lockset{Held: []hold{h}})
}

// attempt returns the two outcomes of a call that reports whether it has the lock.
func (w *walker) attempt(s *state, call invocation, success, failure lockset) []*state {
	failed := s.clone()
	w.change(s, success)
	w.setResults(s, call, exit{Results: []*term{trueTerm}})
	w.change(failed, failure)
	w.setResults(failed, call, exit{Results: []*term{falseTerm}})
	return []*state{s, failed}
}

// section runs the last argument of a call under a lock.
func (w *walker) section(s *state, h hold, call invocation, at setting) {
	w.take(h.Lock, at)
	at.Locks = at.Locks.with(h)
	w.callBack(s, call.args[len(call.args)-1], nil, call.site, at)
	w.forgetCaptured(s, call)
}

// callLocks handles what package locks has besides the methods of a Locker.
func (w *walker) callLocks(s *state, name string, call invocation, at setting) (states []*state, ok bool) {
	switch name {
	case "Subsystem.Enter", "RCU.ReadLock":
		w.change(s, lockset{Held: []hold{{Lock: call.args[0], Mode: nesting, Chain: at.Chain}}})
	case "Subsystem.Leave", "RCU.ReadUnlock":
		w.change(s, lockset{Released: []hold{{Lock: call.args[0], Mode: nesting, Chain: at.Chain}}})
	case "Elided.Do":
		w.section(s, hold{Lock: call.args[0], Chain: at.Chain}, call, at)
	case "Cond.Wait":
		w.touch(s, call.args[0], true, at)
		at.Locks = at.Locks.less(hold{Lock: call.args[2], Chain: at.Chain})
		w.take(call.args[2], at) // again, on waking, under whatever else is held
	case "Cond.Signal", "Cond.Broadcast":
		w.touch(s, call.args[0], true, at)
	case ".Publish":
		w.touch(s, call.args[1], true, at)
	default:
		return nil, false
	}
	w.setResults(s, call, exit{})
	return []*state{s}, true
}

func (w *walker) callMachine(s *state, receiver string, call invocation, at setting) (states []*state, ok bool) {
	var result *term
	switch name := call.object.Name(); receiver + "." + name {
	case "Context.Fault", "Context.CancelTransaction":
		return nil, true
	case "Context.Racy":
		at.Racy = true
		w.runArguments(s, call, at)
	case "Context.LoadVirtual", "Context.StoreVirtual", "Context.WithVirtual":
		w.take(slotOf(pageFault), at)
		w.runArguments(s, call, at)
	case "Machine.HandlePageFaults":
		w.detach(s, pageFault, call.args[1], at)
	case "Table.At", "Block.At", "Block.Slice":
		result = elementOf(call.args[0], call.args[1])
	case "Context.CPU", "Record.Index", "Table.Len", "Block.Len":
		result = operationOf(name, call.args...)
	case "Local.Of":
		result = newTerm(term{Op: operation, Name: name, Args: call.args, Excused: true})
	case "Word.Load", "Flag.Load", "Ref.Load", "Block.Sum":
		w.touch(s, call.args[0], false, at)
	case "Word.Store", "Word.Bump", "Flag.Store", "Ref.Store", "Ref.Poison", "Block.Fill":
		w.touch(s, call.args[0], true, at)
	case "Block.CopyFrom":
		w.touch(s, call.args[0], true, at)
		w.touch(s, call.args[2], false, at)
	case "Rand.Intn", "Rand.Uint64", "Rand.Around", "CPUSet.Add", "CPUSet.Remove":
		w.write(s, call.args[0], call.instruction)
	default:
		return nil, false
	}
	w.forgetCaptured(s, call)
	w.setResults(s, call, exit{Results: []*term{result}})
	return []*state{s}, true
}

func (w *walker) callBuiltin(s *state, name string, call invocation) {
	var result *term
	switch name {
	case "len", "cap", "min", "max":
		result = operationOf(name, call.args...)
	case "copy", "clear", "delete":
		w.write(s, elementOf(call.args[0], newTerm(term{Op: lost})), call.instruction)
	case "close":
		w.useHost(s, "a channel", call.instruction)
	case "append":
		result = newTerm(term{Op: fresh, Name: call.site + "0", Class: call.args[0].class()})
	}
	w.setResults(s, call, exit{Results: []*term{result}})
}
