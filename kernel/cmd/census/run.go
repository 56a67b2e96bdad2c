package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart"
)

type singleRunFlags struct {
	runFlags
	out    string
	events bool
}

func newRunCommand() *cobra.Command {
	var f singleRunFlags
	cmd := &cobra.Command{
		Use:   "run PROTOCOL|FILE --n AGENTS",
		Short: "Run a protocol of the catalogue, or a rule file, once",
		Long:  "Run a protocol of the catalogue, or a rule file, once. Ctrl-C prints the result so far.\nTime is parallel time, interactions / (n/2); a reaction network has the time of its rates.",
		Example: `  census run bcer-majority --n 1e9 --plot votes.html --out votes.run
  census run my.rules --init A=510,B=490 --json
  census run voter --n 900 --graph torus --disturb 'corrupt 10% at stop'`,
		Args: needs("one protocol or rule file", 1),
		RunE: f.run,
	}
	f.register(cmd)
	cmd.Flags().StringVar(&f.out, "out", "", "keep the run and its history in this `file`; the same command resumes it, or reads it back")
	cmd.Flags().BoolVar(&f.events, "events", false, "list every change with its time, up to 1,000,000")
	return cmd
}

func (f *singleRunFlags) run(cmd *cobra.Command, args []string) error {
	protocol, settings, err := f.readOne(args[0])
	if err != nil {
		return err
	}
	if err := f.checkPlot(f.out); err != nil {
		return err
	}
	progress, warnings := newMeter(), newWarner(cmd)
	settings.File, settings.NoHistory = f.out, f.plot == "" && f.out == ""
	settings.Events, settings.Progress = f.events, follow(progress, warnings)
	ctx, stop := untilInterrupt(cmd)
	defer stop()
	result, runErr := countsim.Run(ctx, protocol, settings)
	progress.clear()
	if result == nil {
		return f.explain(runErr)
	}
	stop()
	if runErr == nil && result.Stop == countsim.Interrupted {
		runErr = errInterrupted
		if f.out != "" {
			runErr = fmt.Errorf("%w: the same command goes on from %s", runErr, f.out)
		}
	}
	if result.Resumed > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "the run up to time %.6g is from %s\n", result.Resumed, f.out)
	}
	// The result comes first: a chart that fails must not cost the run.
	if err := f.print(cmd, result); err != nil {
		return err
	}
	warnings.warn(result.Warnings...)
	if f.plot == "" {
		return runErr
	}
	figure, err := chart.Trajectories(result, chart.RunOptions{})
	if err == nil {
		err = figure.Save(cmd.Context(), f.plot)
	}
	return errors.Join(runErr, err)
}

func (f *singleRunFlags) print(cmd *cobra.Command, result *countsim.Result) error {
	if f.json {
		return show(cmd.OutOrStdout(), true, result)
	}
	if err := listEvents(cmd.OutOrStdout(), result.Events); err != nil {
		return err
	}
	defer reportWork(cmd, result.Engines, "", result.States)
	return show(cmd.OutOrStdout(), false, result)
}

func listEvents(out io.Writer, events []countsim.Event) error {
	lines := bufio.NewWriter(out)
	for _, event := range events {
		fmt.Fprintf(lines, "%v\t%s\n", event.Time, event.Reaction)
	}
	return lines.Flush()
}

// reportWork goes to standard error, so that a script still finds only the result on standard output.
func reportWork(cmd *cobra.Command, engines []string, bound string, states int64) {
	if len(engines) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "engines: %s; states reached: %s%d\n", strings.Join(engines, ", "), bound, states)
	}
}

var errInterrupted = interruption{}

// interruption is Ctrl-C, which has its own exit status.
type interruption struct{}

func (interruption) Error() string { return "interrupted" }
func (interruption) Unwrap() error { return context.Canceled }
