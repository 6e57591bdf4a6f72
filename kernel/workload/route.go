package workload

import "github.com/smplab/smplab/kernel"

// routing keeps a route to each of some networks. Their gateways change, but the
// routes never go, so a look-up that finds none has been led astray.
var routing = Workload{
	Name:    "route",
	Summary: "a process for each CPU looks routes up, and seldom changes one; an operation is one look-up or change",
	Params: []Param{
		{"networks", 16, 1, 64, "routes in the table"},
		{"writes", 10, 0, 1000, "changes in 1,000 operations"},
		thinkParam(1000),
	},
	Setup: func(j *Job) {
		writes := j.Param("writes")
		//vet:owned by the first process, which ends before the other CPUs start
		networks := 0 // as many as there is room for
		j.First(func(u *kernel.User) {
			for networks < j.Param("networks") && j.OK(u, u.SetRoute(networkRoute(networks, 0))) {
				networks++
			}
		})
		j.Processes(j.Machine.CPUs(), func(u *kernel.User, id int) {
			for think := j.thinker(id); j.Running(); {
				u.Compute(think.next())
				network := networkRoute(think.Intn(networks), think.Uint64())
				host := kernel.Route{Prefix: network.Prefix + uint32(id), Bits: 32, Gateway: think.Uint64()}
				ok := true
				switch {
				case !think.chance(writes):
					j.expectNetwork(u, host.Prefix)
				case think.Intn(2) == 0:
					ok = j.OK(u, u.SetRoute(network))
				default:
					ok = j.divert(u, host)
				}
				if ok {
					j.Done(u.Context())
				}
			}
		})
	},
}

// networkRoute returns a route whose gateway ends in its own prefix.
func networkRoute(network int, version uint64) kernel.Route {
	prefix := uint32(network) << 24
	return kernel.Route{Prefix: prefix, Bits: 8, Gateway: version<<32 | uint64(prefix)}
}

func (j *Job) expectNetwork(u *kernel.User, address uint32) {
	got, err := u.FindRoute(address)
	require(u, j.OK(u, err) && got == networkRoute(int(address>>24), got.Gateway>>32),
		"the route to %#x is %#x/%d by %#x, which is not that of its network", address, got.Prefix, got.Bits, got.Gateway)
}

// divert adds a route to an address that only this process uses, and takes it away again.
func (j *Job) divert(u *kernel.User, host kernel.Route) bool {
	if !j.OK(u, u.SetRoute(host)) {
		return false
	}
	got, err := u.FindRoute(host.Prefix)
	require(u, j.OK(u, err) && got == host, "it has just added a route to %#x, but finds %#x/%d", host.Prefix, got.Prefix, got.Bits)
	j.OK(u, u.DeleteRoute(host))
	j.expectNetwork(u, host.Prefix)
	return true
}
