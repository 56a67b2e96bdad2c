package session

import "golang.org/x/sys/unix"

func totalMemory() (int64, error) {
	total, err := unix.SysctlUint64("hw.memsize")
	return int64(total), err
}

func residentMemory(pid int) int64 { return residentByPS(pid) }

// offerFirst has no counterpart on macOS.
func offerFirst(int) {}
