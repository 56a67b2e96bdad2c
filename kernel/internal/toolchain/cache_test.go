//go:build linux

package toolchain

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAHomeWithoutLocks(t *testing.T) {
	home, temporary := t.TempDir(), t.TempDir()
	if lacksLocks(filepath.Join(home, "not", "yet")) {
		t.Skip("the temporary folder has no locks")
	}
	defer func(probe func(string) bool) { lacksLocks = probe }(lacksLocks)
	lacksLocks = func(dir string) bool { return strings.HasPrefix(dir, home) }
	t.Setenv("TMPDIR", temporary)
	for _, name := range []string{"XDG_CACHE_HOME", "GOCACHE", "GOMODCACHE"} {
		t.Setenv(name, filepath.Join(home, name))
	}
	tools, err := findTools(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	spare, note := filepath.Join(temporary, fmt.Sprint("census-", os.Getuid())), ""
	if err := tools.chooseCache(func(text string) { note = text }); err != nil || !strings.Contains(note, spare) {
		t.Fatalf("%v, with the note %q", err, note)
	}
	folders, err := tools.run(t.Context(), temporary, nil, tools.goCommand, "env", "GOCACHE", "GOMODCACHE", "GOPATH")
	if err != nil || strings.Count(tools.cache+string(folders), spare) != 4 {
		t.Errorf("not all are in %s:\n%s\n%s%v", spare, tools.cache, folders, err)
	}

	if err := os.Chmod(spare, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := tools.chooseCache(func(string) {}); err == nil || !strings.Contains(err.Error(), "yours alone") {
		t.Errorf("a folder that others can write to: %v", err)
	}
}
