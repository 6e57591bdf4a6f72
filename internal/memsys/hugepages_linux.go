package memsys

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks the host to back a large array with large pages. The
// emulated CPUs touch memory all over, which would else thrash the host's TLB.
func adviseHugePages[T any](array []T) {
	const huge = 2 << 20
	start := unsafe.SliceData(array)
	if size := uintptr(cap(array)) * unsafe.Sizeof(*start); size >= 2*huge {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(start)), size)
		_ = syscall.Madvise(bytes[-uintptr(unsafe.Pointer(start))%huge:], syscall.MADV_HUGEPAGE) // it is only advice
	}
}
