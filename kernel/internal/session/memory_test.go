//go:build linux || darwin

package session

import (
	"bytes"
	"os"
	"runtime"
	"testing"
)

// ps is all that macOS has.
func TestResidentMemory(t *testing.T) {
	const size = 100 << 20
	held := bytes.Repeat([]byte{1}, size)
	for _, got := range []int64{residentMemory(os.Getpid()), residentByPS(os.Getpid())} {
		if got < size || got > 5*size {
			t.Errorf("%d bytes are resident, while the test holds %d", got, size)
		}
	}
	runtime.KeepAlive(held)
}
