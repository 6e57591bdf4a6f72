package locks

import "github.com/smplab/smplab/hw"

// A Mask is 64 flags in one word, each of which changes atomically, as with
// AIX's fetch_and_or and fetch_and_and. It orders no other access.
type Mask struct{ hw.Uint }

// Set sets a bit, and reports whether it was set before.
func (k Mask) Set(c *hw.Context, bit int) (was bool) { return k.FetchOr(c, 1<<bit)>>bit&1 != 0 }

// Clear clears a bit, and reports whether it was set before.
func (k Mask) Clear(c *hw.Context, bit int) (was bool) { return k.FetchAnd(c, ^(1<<bit))>>bit&1 != 0 }
