package kernel

import "github.com/smplab/smplab/hw"

// Trapped is the event of a thread that enters the kernel for a system call. The
// method of [User] on its stack tells which.
const Trapped hw.EventKind = hw.SoftwareEvent + 16
