package web

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/census/census/countsim/internal/safefile"
)

// The version is the one that go-echarts targets.
const (
	version  = "5.4.3"
	checksum = "1156429a16a38cb8604dcc6518c19406d4226142d908f8edd2e3531443c54d19"
	cdn      = "https://cdn.jsdelivr.net/npm/echarts@" + version + "/dist/echarts.min.js"
	// mostBytes is far above the library's 1 MB.
	mostBytes = 8 << 20
)

// Library returns the path of the library in the user's cache, and obtains it
// if it is missing or damaged.
func Library(ctx context.Context) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("finding a place for ECharts: %w", err)
	}
	path := filepath.Join(cache, "census", "echarts-"+version, "echarts.min.js")
	// Where npm is set up, its registry is the source that the user chose.
	obtain := func(ctx context.Context) ([]byte, error) { return download(ctx, cdn) }
	if _, err := exec.LookPath("npm"); err == nil {
		obtain = pack
	}
	if err := ensure(ctx, path, checksum, obtain); err != nil {
		return "", fmt.Errorf("obtaining ECharts %s: %w; without a network, copy its dist/echarts.min.js to %s", version, err, path)
	}
	return path, nil
}

// ensure leaves at path a file with the given SHA-256.
func ensure(ctx context.Context, path, sum string, obtain func(context.Context) ([]byte, error)) error {
	sumOf := func(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }
	if content, err := os.ReadFile(path); err == nil && sumOf(content) == sum {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	content, err := obtain(ctx)
	if err != nil {
		return err
	}
	if got := sumOf(content); got != sum {
		return fmt.Errorf("the file that arrived has the SHA-256 %s, not %s", got, sum)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return safefile.Write(path, content)
}

func pack(ctx context.Context) ([]byte, error) {
	dir, err := os.MkdirTemp("", "census-echarts-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	npm := exec.CommandContext(ctx, "npm", "pack", "echarts@"+version, "--ignore-scripts", "--prefer-offline", "--loglevel=error", "--fetch-retries=1", "--no-update-notifier")
	npm.Dir, npm.WaitDelay = dir, time.Second
	if output, err := npm.CombinedOutput(); err != nil {
		first, _, _ := strings.Cut(strings.TrimSpace(string(output)), "\n")
		return nil, fmt.Errorf("npm pack: %w (%s)", err, first)
	}
	file, err := os.Open(filepath.Join(dir, "echarts-"+version+".tgz"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if err != nil {
			return nil, fmt.Errorf("looking for the library in npm's package: %w", err)
		}
		if header.Name == "package/dist/echarts.min.js" {
			return io.ReadAll(io.LimitReader(archive, mostBytes))
		}
	}
}

func download(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", url, response.Status)
	}
	return io.ReadAll(io.LimitReader(response.Body, mostBytes))
}
