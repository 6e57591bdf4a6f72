package workload

import "math/bits"

// A Sampler collects values that a workload measures, such as latencies. It
// keeps a histogram, so its size does not grow with the run.
//
//vet:note no emulated code reads it
type Sampler struct {
	name            string
	count, sum, max int64
	buckets         [64 << precision]int64
}

// precision is the number of bits of a value, after its first, that its bucket
// keeps. So a percentile is too high by less than one part in 32.
const precision = 5

// A Sample sums up a [Sampler].
type Sample struct {
	Name  string  `json:"name"`
	Count int64   `json:"count"`
	Mean  float64 `json:"mean"`
	P50   int64   `json:"p50"`
	P90   int64   `json:"p90"`
	P99   int64   `json:"p99"`
	Max   int64   `json:"max"`
}

// Sampler returns a new sampler, whose summary goes into the run's record.
func (j *Job) Sampler(name string) *Sampler {
	j.samplers = append(j.samplers, &Sampler{name: name})
	return j.samplers[len(j.samplers)-1]
}

// Add notes a value. One below 0 counts as 0.
func (s *Sampler) Add(v int64) {
	v = max(v, 0)
	s.count, s.sum, s.max = s.count+1, s.sum+v, max(s.max, v)
	dropped := max(bits.Len64(uint64(v))-precision-1, 0)
	s.buckets[dropped<<precision+int(v>>dropped)]++
}

func (s *Sampler) percentile(p int64) int64 {
	var seen int64
	for i, n := range s.buckets {
		if seen += n; 100*seen >= p*s.count {
			dropped := max(i>>precision-1, 0)
			return min(int64(i-dropped<<precision+1)<<dropped-1, s.max)
		}
	}
	return s.max
}

// TakeSamples sums up the samplers, and empties them.
func (j *Job) TakeSamples() []Sample {
	samples := []Sample{}
	for _, s := range j.samplers {
		mean := float64(s.sum) / float64(max(s.count, 1))
		samples = append(samples, Sample{s.name, s.count, mean, s.percentile(50), s.percentile(90), s.percentile(99), s.max})
		*s = Sampler{name: s.name}
	}
	return samples
}
