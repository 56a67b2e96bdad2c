//go:build linux || darwin

package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/kernel/internal/cell"
	"github.com/census/census/kernel/internal/wire"
)

// The most that a statement may store. With plugins, stored values serve only the programs that Slurm's tasks run.
const (
	mostStoredPortably = 1 << 30
	mostStoredBeside   = 1 << 20
)

// values is the folder of stored values.
func (s *Session) values() string { return filepath.Join(s.dir.Path, "values") }

func (s *Session) run(ctx context.Context, c *cell.Cell) (map[string]any, error) {
	portable := s.builder.Portable()
	if s.worker == nil && !portable { // it starts while the cell compiles
		var err error
		if s.worker, err = startWorker(s.builder.Worker(), nil, s.output); err != nil {
			return nil, err
		}
	}
	if len(c.Args) == 0 {
		c.Args = s.next.Args
	}
	program, err := s.scope.Compile(ctx, c)
	if err != nil {
		return nil, err
	}
	command := s.next
	command.Args, command.Steps, command.Values = c.Args, program.Steps, s.values()
	var built string
	if portable {
		built, err = s.builder.BuildProgram(ctx, program.Whole())
		command.MostBytes = mostStoredPortably
	} else {
		built, err = s.builder.BuildPlugin(ctx, program.Plugin)
		command.Plugin, command.MostBytes = built, mostStoredBeside
	}
	defer os.Remove(built)
	if err != nil {
		return nil, s.explainBuild(ctx, err)
	}
	if portable {
		if s.worker, err = startWorker(built, s.left.env, s.output); err != nil {
			return nil, err
		}
		defer s.stopWorker()
		command.Dir = cmp.Or(command.Dir, s.left.dir)
	}
	for _, note := range program.Notes {
		s.output.Stream("stderr", "Note: "+note+"\n")
	}
	outcome := s.worker.run(ctx, command, func(kept []wire.Kept) (string, error) {
		source, err := program.Alone(kept, s.values())
		if err != nil {
			return "", err
		}
		return s.builder.BuildProgram(ctx, source)
	})
	s.next = wire.Command{}
	if outcome == nil {
		s.keepOnly(program.Commit(0, nil))
		if portable {
			s.next.Dir, s.next.Env = command.Dir, command.Env
			return nil, &wire.Failure{Kind: "WorkerLost", Message: "The cell's process ended: " + s.worker.cause() + ".\nAll is kept as it was before the cell."}
		}
		return nil, s.loseWorker("The worker ended")
	}
	s.left.dir, s.left.env = outcome.Dir, outcome.Env
	if outcome.Loaded {
		s.keepOnly(program.Commit(outcome.Statements, outcome.Kept))
	}
	if outcome.Failure != nil {
		return outcome.Result, outcome.Failure
	}
	return outcome.Result, nil
}

// keepOnly removes the other folders of stored values.
func (s *Session) keepOnly(folders []string) {
	slices.Sort(folders)
	all, _ := os.ReadDir(s.values())
	for _, folder := range all {
		if _, needed := slices.BinarySearch(folders, folder.Name()); !needed {
			os.RemoveAll(filepath.Join(s.values(), folder.Name()))
		}
	}
}

var compilerMessage = regexp.MustCompile(`(In\[\d+\]):(\d+)(?::\d+)?[^ ]*: (.*)`)

// explainBuild words the errors that only the compiler or the linker finds.
func (s *Session) explainBuild(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if s.builder.Outdated(ctx) {
		return errors.New("the Go installation has changed since this kernel started: restart the kernel, and census rebuilds what it needs")
	}
	failure := &wire.Failure{Kind: "CompileError", Message: wire.Unmark(err.Error())}
	for _, match := range compilerMessage.FindAllStringSubmatch(failure.Message, -1) {
		line, _ := strconv.Atoi(match[2])
		failure.Frames = append(failure.Frames, wire.Frame{Cell: match[1], Line: line, Note: match[3]})
	}
	return failure
}

// loseWorker forgets the values of a worker that has ended, and says which they were.
func (s *Session) loseWorker(what string) *wire.Failure {
	cause := s.worker.cause()
	s.stopWorker()
	s.builder.Forget()
	lost := "No variables were lost."
	if names := s.scope.LoseValues(); len(names) > 0 {
		lost = "These variables were lost: " + strings.Join(names, ", ") + ". Run their cells again."
	}
	return &wire.Failure{Kind: "WorkerLost", Message: fmt.Sprintf("%s: %s.\n%s Functions, types, constants and imports are kept.", what, cause, lost)}
}

func (s *Session) stopWorker() {
	if s.worker != nil {
		s.worker.close()
		s.worker = nil
	}
}
