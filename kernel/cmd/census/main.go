// Command census simulates population protocols from a shell, and sets up its Jupyter kernel.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/census/census/countsim"
)

const exitFailure, exitInterrupted = 1, 130

func main() {
	err := newRootCommand().Execute()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "census:", err)
	if errors.Is(err, context.Canceled) {
		os.Exit(exitInterrupted)
	}
	os.Exit(exitFailure)
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:           "census",
		Short:         "Simulate population protocols, from 2 to 10^12 agents",
		Example:       "  census list\n  census run bcer-majority --n 1e9\n  census lab",
		Version:       countsim.Release(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          refuseUnknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		// An unknown command is the mistake to report, not the flags that follow it.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		CompletionOptions:  cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.SetVersionTemplate("census {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newListCommand(), newRunCommand(), newSweepCommand(), newPlotCommand(), newVerifyCommand(), newLabCommand(), newKernelCommand())
	warnOfRepeats(root)
	return root
}

func refuseUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	return fmt.Errorf("no command %q: choose from %s", args[0], strings.Join(names, ", "))
}

// needs accepts from one to most arguments, and otherwise says what they are.
func needs(what string, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < 1 || len(args) > most {
			return fmt.Errorf("%s needs %s, and was given %d arguments; see %s --help", cmd.Name(), what, len(args), cmd.CommandPath())
		}
		return nil
	}
}

// untilInterrupt ends at the first Ctrl-C. A second one kills the program, in case it is slow to stop.
func untilInterrupt(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// show prints a value as one line of JSON, or as its text.
func show(out io.Writer, asJSON bool, value fmt.Stringer) error {
	if !asJSON {
		_, err := fmt.Fprintln(out, strings.TrimRight(value.String(), "\n"))
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
