// Accuracy measures the error of the leaps against exact runs, closed
// forms and the mean field, and prints the Markdown tables of docs/engines.md.
//
//	go run ./countsim/bench/accuracy                  some hours of two cores
//	go run ./countsim/bench/accuracy -only others     one table
//	go run ./countsim/bench/accuracy -only voter,dv -effort 10
package main

import (
	"cmp"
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
	only := flag.String("only", "", "the protocols, or the tables (ladder, catalogue, others, cycles, field), with commas between")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := report(ctx, os.Stdout, *only, *effort)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

// report prints the tables and protocols in a list, or all if it is empty.
func report(ctx context.Context, out io.Writer, list string, effort float64) error {
	names := strings.Split(cmp.Or(list, "ladder,catalogue,others,cycles,field"), ",")
	chosen, err := choose(tables(), names)
	if err == nil {
		err = measure(ctx, out, chosen, effort)
	}
	if err == nil && slices.Contains(names, "cycles") {
		err = printCycles(ctx, out)
	}
	if err == nil && slices.Contains(names, "field") {
		err = printCourses(ctx, out)
	}
	return err
}

// choose keeps the workloads whose table or protocol is named.
func choose(all []table, names []string) (chosen []table, err error) {
	known := map[string]bool{"cycles": true, "field": true}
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
			return nil, fmt.Errorf("%q is neither a table nor a protocol", name)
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
