//go:build linux || darwin

package toolchain

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// keptBases is how many bases stay in the cache beside those in use.
const keptBases = 4

// lockShared is a variable so that a test can be a file system without locks.
var lockShared = func(ctx context.Context, lock *flock.Flock) error {
	_, err := lock.TryRLockContext(ctx, 50*time.Millisecond)
	return err
}

// cachePath names something in the user's cache that belongs to this census and this Go.
func (t *tools) cachePath(kind string) string {
	// The module finds census by absolute path, so a moved cache needs a new base.
	key := sha256.Sum256(fmt.Append(nil, t.snapshot.Hash(), t.settings, t.cache, kind))
	return filepath.Join(t.cache, fmt.Sprintf("%x", key[:8]))
}

// failureNote is the file that says why plugins could not be set up, so that not every kernel tries.
func (t *tools) failureNote() string { return t.cachePath("plugin") + ".failed" }

// reserve returns the folder for a base, and a lock that keeps it from being pruned. Where the cache has no
// locks, as on some clusters, neither kernels nor go commands can share it, so the folder is this kernel's own.
func (t *tools) reserve(ctx context.Context, kind string, progress func(string)) (dir string, inUse *flock.Flock, err error) {
	if err := os.MkdirAll(t.cache, 0o755); err != nil {
		return "", nil, err
	}
	dir = t.cachePath(kind)
	inUse = flock.New(dir + ".use")
	err = lockShared(ctx, inUse)
	if errors.Is(err, syscall.ENOLCK) || errors.Is(err, errors.ErrUnsupported) {
		progress("Note: " + t.cache + " has no file locks, so each kernel builds in its own temporary folder. To avoid that, set XDG_CACHE_HOME to a folder on a local disk.")
		return filepath.Join(t.scratch, kind), nil, nil
	} else if err != nil {
		return "", nil, fmt.Errorf("locking %s: %w", inUse.Path(), err)
	}
	now := time.Now()
	_ = os.Chtimes(inUse.Path(), now, now) // only guides prune
	return dir, inUse, nil
}

// cacheDir follows XDG_CACHE_HOME on macOS too.
func cacheDir() (string, error) {
	cache, err := os.UserCacheDir()
	if own := os.Getenv("XDG_CACHE_HOME"); filepath.IsAbs(own) {
		cache, err = own, nil
	}
	return filepath.Join(cache, "census", "kernel"), err
}

// prune removes the bases of earlier versions of census and Go. Failing to is harmless.
func prune(root string) {
	entries, _ := os.ReadDir(root)
	var locks []os.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && filepath.Ext(entry.Name()) == ".use" {
			locks = append(locks, info)
		}
	}
	slices.SortFunc(locks, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for _, info := range locks[min(keptBases, len(locks)):] {
		lock := flock.New(filepath.Join(root, info.Name()))
		if free, _ := lock.TryLock(); free {
			dir := strings.TrimSuffix(lock.Path(), ".use")
			os.RemoveAll(dir)
			os.Remove(dir + ".build")
			os.Remove(dir + ".failed")
			os.Remove(lock.Path())
		}
		lock.Close()
	}
}
