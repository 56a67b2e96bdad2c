// Package docs holds the manual, which `census lab` puts beside the lessons that cite it.
package docs

import "embed"

// Files are the pages and their pictures.
//
//go:embed *.md *.png
var Files embed.FS
