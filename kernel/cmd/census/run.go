package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart"
)

func newRunCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run PROTOCOL|FILE --n AGENTS",
		Short: "Run a protocol of the catalogue, or a rule file, once",
		Long:  "Run a protocol of the catalogue, or a rule file, once. Ctrl-C prints the result so far.\nTime is parallel time, interactions / (n/2); a reaction network has the time of its rates.",
		Example: `  census run bcer-majority --n 1e9 --plot votes.html
  census run my.rules --init A=510,B=490 --json`,
		Args: needs("one protocol or rule file", 1),
		RunE: func(cmd *cobra.Command, args []string) error { return runOnce(cmd, &flags, args[0]) },
	}
	flags.register(cmd)
	return cmd
}

func runOnce(cmd *cobra.Command, flags *runFlags, name string) error {
	protocol, settings, err := flags.readOne(name)
	if err != nil {
		return err
	}
	if err := checkFigurePath(flags.plot); err != nil {
		return err
	}
	progress, warnings, begun := newMeter(), newWarner(cmd), false
	settings.NoHistory = flags.plot == ""
	settings.Progress = func(p countsim.Progress) {
		if !begun {
			// Nobody should wait for a long run to learn that its rules were misread.
			begun = true
			warnings.warn(p.Result().Warnings...)
		}
		if p.End > p.Time {
			progress.update(fmt.Sprintf("time %.6g of about %.6g", p.Time, p.End), p.Time/p.End)
		} else {
			progress.update(fmt.Sprintf("time %.6g", p.Time), 0)
		}
	}
	ctx, stop := untilInterrupt(cmd)
	defer stop()
	result, runErr := countsim.Run(ctx, protocol, settings)
	progress.clear()
	if result == nil {
		return runErr
	}
	stop()
	// The result comes first: a chart that fails must not cost the run.
	if err := show(cmd.OutOrStdout(), flags.json, result); err != nil {
		return err
	}
	if !flags.json {
		reportWork(cmd, result.Engines, "", result.States)
	}
	warnings.warn(result.Warnings...)
	if flags.plot != "" {
		figure, err := chart.Trajectories(result, chart.RunOptions{})
		if err != nil {
			return err
		}
		if err := figure.Save(cmd.Context(), flags.plot); err != nil {
			return err
		}
	}
	if runErr == nil && result.Stop == countsim.Interrupted {
		return errInterrupted
	}
	return runErr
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
