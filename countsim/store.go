package countsim

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/census/census/countsim/internal/runfile"
	"github.com/census/census/countsim/internal/safefile"
)

// A restart point is not written if the last write ended less than writeGap times its own length ago, or longestGap.
// The clock thus decides how much a crash loses, but never what the run does.
const (
	writeGap   = 20
	longestGap = 15 * time.Second
)

// store keeps a simulation in the file of its settings.
type store struct {
	path string
	key  []byte // the line that says which run this is

	// standing is the result that the file held, until the run moves on, and ending the error that it came with.
	standing *Result
	ending   error
	last     checkpoint // has no data before the first
	moved    bool

	frames    map[frame]*storedFrame // those of the last write
	nextWrite time.Time
	tidied    bool
	abort     context.CancelFunc
	failure   error
}

// otherFormats are what a user would not expect a stored run to be called.
var otherFormats = []string{".pdf", ".svg", ".png", ".html", ".tex", ".csv", ".json"}

// openStore takes a new simulation to where its file stands. It changes no file.
func (s *Simulation) openStore() error {
	key, err := s.runKey()
	if err != nil {
		return s.named(err)
	}
	path := s.settings.File
	s.store = &store{path: path, key: key.line()}
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		if ending := filepath.Ext(path); slices.Contains(otherFormats, strings.ToLower(ending)) {
			return fmt.Errorf("%s would hold a stored run, and no %s: call it %s.run", path, strings.ToUpper(ending[1:]), strings.TrimSuffix(path, ending))
		}
		return safefile.Check(path)
	}
	if err := s.readStore(key); err != nil || s.store.ended() {
		return err
	}
	return safefile.Check(path)
}

func (st *store) ended() bool {
	return st.standing != nil && st.standing.Stop != "" && st.standing.Stop != Interrupted
}

func (s *Simulation) readStore(key runKey) error {
	st := s.store
	body, err := readBody(st.path)
	if err != nil {
		return err
	}
	refuse := func(why string) error {
		return fmt.Errorf("%s %s. It is left as it was: name another file, or delete it to start again", st.path, why)
	}
	if difference := key.difference(body.key); difference != "" {
		return refuse("holds a run " + difference)
	}
	r := body.result
	rule, err := st.unpack(body.states, s.run.Typed.(storable), r)
	if err != nil {
		return runfile.Damaged(st.path, err)
	}
	if rule != s.ruleDigest(r) {
		return refuse("holds a run " + otherRule)
	}
	r.protocol, r.Resumed, r.DefaultLabel = s.protocol, r.Time, s.typed.defaultLabel()
	r.Params = s.Result().Params // JSON does not tell an empty map from none
	s.describeGraph(r)
	if st.standing = r; st.ended() {
		return nil
	}
	if r.Release != Release() || st.last.data != nil && !s.canResume(st.last) {
		return refuse(fmt.Sprintf("holds an unfinished run, which only the census that began it (%s) can go on with", r.Release))
	}
	if st.last.data != nil {
		if err := s.resume(st.last); err != nil {
			return runfile.Damaged(st.path, err)
		}
	}
	return nil
}

// advanceStored is advance for a simulation with a file.
func (s *Simulation) advanceStored(ctx context.Context, limit float64) (*Result, error) {
	if err := s.ready(); err != nil {
		return nil, err
	}
	// An interruption leaves the seed's path, so only the file can say how to go on.
	if s.store.moved {
		if err := s.begin(s.protocol, s.settings); err != nil {
			s.failure = err
			return nil, err
		}
	}
	st := s.store
	stored := st.standing
	if st.ended() || stored != nil && ctx.Err() != nil {
		stored.Stop = cmp.Or(stored.Stop, Interrupted)
		return s.Result(), st.ending
	}
	ctx, st.abort = context.WithCancel(ctx)
	defer st.abort()
	if st.standing, st.moved = nil, true; stored != nil {
		st.tidy()
	}
	result, err := s.advance(ctx, limit)
	if result == nil {
		return nil, err
	}
	if result.Stop != Interrupted {
		st.last = checkpoint{}
	} else if st.failure != nil || stored != nil && stored.Time >= result.Time {
		return result, st.failure
	}
	return result, cmp.Or(s.write(result, err), err)
}

// storeCheckpoint ends the run if it fails, so that no more work is done than can be kept.
func (s *Simulation) storeCheckpoint(stock any) {
	st, start := s.store, time.Now()
	if start.Before(st.nextWrite) && restartWork == 0 {
		return
	}
	st.tidy()
	st.last = s.checkpoint(stock)
	result := s.resultOf(s.history.sampleSize())
	if s.failure == nil {
		st.failure = s.write(result, nil)
	}
	if st.failure != nil || s.failure != nil {
		st.abort()
	}
	st.nextWrite = time.Now().Add(min(writeGap*time.Since(start), longestGap))
}

// tidy is not for every run, as a folder may hold thousands of short ones.
func (st *store) tidy() {
	if !st.tidied {
		safefile.Tidy(st.path)
		st.tidied = true
	}
}

func (s *Simulation) write(r *Result, ending error) error {
	st := s.store
	if head := runfile.Head(st.path); len(head) > 0 && !bytes.Equal(head, st.key) {
		return fmt.Errorf("cannot store the run: something else has written to %s since it began", st.path)
	}
	pieces, err := st.pack(r, s.ruleDigest(r), ending)
	if err == nil {
		err = runfile.Write(st.path, pieces...)
	}
	if err != nil {
		return fmt.Errorf("cannot store the run at time %.6g: %w. The file is as it was, so the same run can go on from there", r.Time, err)
	}
	return nil
}
