// Accuracy measures the error of the leaps against exact runs for every
// catalogue protocol, and prints the Markdown tables of docs/engines.md.
//
//	go run ./countsim/bench/accuracy                  about an hour of two cores
//	go run ./countsim/bench/accuracy -only ladder     one table
//	go run ./countsim/bench/accuracy -only voter,dv -effort 10
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
)

func main() {
	effort := flag.Float64("effort", 1, "multiplies the numbers of trials")
	only := flag.String("only", "", "the protocols, or the tables (ladder, precise, largest), with commas between")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	chosen, err := choose(tables(), *only)
	if err == nil {
		err = measure(ctx, os.Stdout, chosen, *effort)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

// choose keeps the workloads whose table or protocol is in a list, or all if it is empty.
func choose(all []table, list string) (chosen []table, err error) {
	if list == "" {
		return all, nil
	}
	names, known := strings.Split(list, ","), map[string]bool{}
	for _, t := range all {
		known[t.name] = true
		t.workloads = slices.DeleteFunc(t.workloads, func(w workload) bool {
			protocol := w.protocol.Info().Name
			known[protocol] = true
			return !slices.Contains(names, t.name) && !slices.Contains(names, protocol)
		})
		if len(t.workloads) > 0 {
			chosen = append(chosen, t)
		}
	}
	for _, name := range names {
		if !known[name] {
			return nil, fmt.Errorf("%q is neither a table nor a catalogue protocol", name)
		}
	}
	return chosen, nil
}

func measure(ctx context.Context, out io.Writer, tables []table, effort float64) error {
	for _, t := range tables {
		fmt.Fprintf(out, "\n### %s\n\n", t.title)
		fmt.Fprintln(out, "| protocol | n | trials | tolerance | exact mean | error of the mean, % | of the sd, % | outcomes, exact → leap, % |")
		fmt.Fprintln(out, "|---|---|---|---|---|---|---|---|")
		for _, w := range t.workloads {
			w.trials = max(2, int(float64(w.trials)*effort))
			differences, err := w.compare(ctx, t.tolerances)
			if err != nil {
				return err
			}
			for _, tolerance := range t.tolerances {
				fmt.Fprintf(out, "| %s | %g | %d | %v | %s |\n", w.protocol.Info().Name, float64(w.n), w.trials, tolerance, errorCells(differences, tolerance))
			}
		}
	}
	return nil
}
