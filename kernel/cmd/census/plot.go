package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/census/census/countsim"
	"github.com/census/census/countsim/chart"
	"github.com/census/census/countsim/sweep"
)

var tables = map[string]func(*sweep.Results) sweep.Table{
	"times": (*sweep.Results).TimeTable, "outcomes": (*sweep.Results).OutcomeTable,
	"fits": (*sweep.Results).FitTable, "counts": (*sweep.Results).CountTable,
}

// Which of plot's flags apply to what, beside --out and --ppsim-time.
var (
	sweepFlagsOfPlot  = []string{"table", "recovery", "sqrt", "against", "share"}
	runFlagsOfPlot    = []string{"by", "between", "heatmap", "portrait"}
	figureFlagsOfPlot = []string{"normalized", "sqrt", "against", "share", "histogram", "title", "xlabel", "ylabel", "xrange", "yrange", "logx", "logy", "legend"}
)

type plotFlags struct {
	out, table                    string
	options                       chart.SweepOptions
	recovery, heatMap             bool
	by, between, portrait         string
	title, xLabel, yLabel, legend string
	xRange, yRange                string
	logX, logY                    bool
	given                         func(flag string) bool
}

func newPlotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot FILE --out FIGURE",
		Short: "Draw a sweep or a stored run, or export a sweep's statistics",
		Example: `  census plot trials.csv --out figure.pdf --normalized --sqrt
  census plot trials.csv --out figure.tex --against c --share failed-over --title '$C = 200$'
  census plot long.run --out phases.pdf --by phase
  census plot trials.csv --table times --out times.tex`,
		Args: needs("the file of one sweep or stored run", 1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags, f.given = false, flags.Changed
	flags.StringVar(&f.out, "out", "", "the `file`: .pdf, .svg, .png, .tex, .html, or .csv for the plotted data; for a table .tex or .csv")
	flags.StringVar(&f.table, "table", "", "print the table of `times|outcomes|fits`, or of counts, or save it with --out")
	flags.BoolVar(&f.options.Normalized, "normalized", false, "divide each curve by its mean at n = 1000, or at the least size that all share; divide a run's counts by n")
	flags.BoolVar(&f.options.Sqrt, "sqrt", false, "average the square roots of the times, as the paper's normalised figures do")
	flags.StringVar(&f.options.Against, "against", "", "put this `parameter` on the horizontal axis")
	flags.StringVar((*string)(&f.options.Measure), "share", "", "draw the share of trials with this `outcome`: right, failed-over, or an output such as A")
	flags.BoolVar(&f.recovery, "recovery", false, "take the time to recover from the last disturbance")
	flags.BoolVar(&f.options.Histogram, "histogram", false, "draw the distribution of a sweep's times, or of a run's label at the end")
	flags.StringVar(&f.by, "by", "", "group a run's agents by this `label`")
	flags.StringVar(&f.between, "between", "", "draw a run's times `from,to`")
	flags.BoolVar(&f.heatMap, "heatmap", false, "draw a run's label against time, shaded by agents")
	flags.StringVar(&f.portrait, "portrait", "", "draw a run's path in the plane of the values `x,y`")
	flags.BoolVar(&f.options.PPSimTime, "ppsim-time", false, "give time as interactions / n")
	flags.StringVar(&f.title, "title", "", "the `text` on top; like the labels, it may hold $mathematics$")
	flags.StringVar(&f.xLabel, "xlabel", "", "the `text` of the horizontal axis")
	flags.StringVar(&f.yLabel, "ylabel", "", "the `text` of the vertical axis")
	flags.StringVar(&f.xRange, "xrange", "", "the horizontal axis runs `from,to`; an end that is left out fits the data")
	flags.StringVar(&f.yRange, "yrange", "", "the vertical axis runs `from,to`")
	flags.BoolVar(&f.logX, "logx", false, "make the horizontal axis logarithmic; --logx=false makes it linear")
	flags.BoolVar(&f.logY, "logy", false, "the same for the vertical axis")
	flags.StringVar(&f.legend, "legend", "", "the legend's `place`: a corner or side such as 'top left', or above, below or none")
	return cmd
}

// refuse names the first of some flags that was given.
func (f *plotFlags) refuse(flags []string, reason string) error {
	if i := slices.IndexFunc(flags, f.given); i >= 0 {
		return fmt.Errorf("--%s is %s", flags[i], reason)
	}
	return nil
}

func (f *plotFlags) run(cmd *cobra.Command, args []string) error {
	switch {
	case f.table != "" && tables[f.table] == nil:
		return fmt.Errorf("no table %q: choose from times, outcomes, fits, counts", f.table)
	case f.table == "" && f.out == "":
		return errors.New("give a file for the figure, as --out figure.pdf, or a table to print, as --table times")
	}
	results, err := sweep.Load(args[0])
	if err != nil {
		return err
	}
	if err := spareTrials(f.out); err != nil {
		return err
	}
	var figure *chart.Figure
	if run := results.StoredRun(); run != nil {
		figure, err = f.drawRun(run)
	} else if results, err = f.trials(results, args[0]); err == nil {
		if f.table != "" {
			return f.tabulate(cmd, results)
		}
		figure, err = chart.Sweep(results, f.options)
	}
	if err == nil {
		err = f.restyle(figure)
	}
	if err != nil {
		return err
	}
	return figure.Save(cmd.Context(), f.out)
}

func (f *plotFlags) trials(results *sweep.Results, path string) (*sweep.Results, error) {
	if len(results.Trials) == 0 {
		return nil, fmt.Errorf("%s has no trials yet", path)
	}
	if f.recovery {
		if results = results.Recoveries(); len(results.Trials) == 0 {
			return nil, fmt.Errorf("%s has no trials that were disturbed", path)
		}
	}
	return results, f.refuse(runFlagsOfPlot, "for a stored run, and "+path+" holds a sweep")
}

func (f *plotFlags) tabulate(cmd *cobra.Command, results *sweep.Results) error {
	if err := f.refuse(figureFlagsOfPlot, "for a figure, not for a table"); err != nil {
		return err
	}
	if f.options.PPSimTime {
		results = results.InPPSimTime()
	}
	if f.out == "" {
		return show(cmd.OutOrStdout(), false, tables[f.table](results))
	}
	return tables[f.table](results).Save(f.out)
}

func (f *plotFlags) drawRun(run *countsim.Result) (*chart.Figure, error) {
	if err := f.refuse(sweepFlagsOfPlot, "for a sweep, and the file holds a stored run"); err != nil {
		return nil, err
	}
	options := chart.RunOptions{By: f.by, PPSimTime: f.options.PPSimTime, Normalized: f.options.Normalized}
	if err := readRange("--between", f.between, &options.From, &options.To, 0); err != nil {
		return nil, err
	}
	x, y, paired := strings.Cut(f.portrait, ",")
	switch {
	case f.heatMap && f.options.Histogram, f.portrait != "" && (f.heatMap || f.options.Histogram):
		return nil, errors.New("give only one of --heatmap, --histogram and --portrait")
	case f.heatMap:
		return chart.HeatMap(run, options)
	case f.options.Histogram:
		return chart.Distribution(run, options)
	case paired:
		return chart.Portrait(run, strings.TrimSpace(x), strings.TrimSpace(y), options)
	case f.portrait != "":
		return nil, errors.New("--portrait takes two values, as A,B")
	}
	return chart.Trajectories(run, options)
}

func (f *plotFlags) restyle(figure *chart.Figure) error {
	for flag, set := range map[string]func(){
		"title":  func() { figure.Title = f.title },
		"xlabel": func() { figure.X.Label = f.xLabel },
		"ylabel": func() { figure.Y.Label = f.yLabel },
		"logx":   func() { figure.X.Log = f.logX },
		"logy":   func() { figure.Y.Log = f.logY },
		"legend": func() { figure.Legend = f.legend },
	} {
		if f.given(flag) {
			set()
		}
	}
	return errors.Join(
		readRange("--xrange", f.xRange, &figure.X.Min, &figure.X.Max, chart.Auto),
		readRange("--yrange", f.yRange, &figure.Y.Min, &figure.Y.Max, chart.Auto))
}

// readRange reads "from,to", unless text is "". An end that is left out becomes open.
func readRange(flag, text string, from, to *float64, open float64) error {
	if text == "" {
		return nil
	}
	ends := strings.Split(text, ",")
	for i, end := range ends {
		value, err := open, error(nil)
		if end = strings.TrimSpace(end); end != "" {
			value, err = strconv.ParseFloat(end, 64)
		}
		if err != nil || len(ends) != 2 {
			return fmt.Errorf("%s takes two numbers, as 0,1e4, of which one may be left out, and got %q", flag, text)
		}
		*[]*float64{from, to}[i] = value
	}
	return nil
}

func plotSweep(ctx context.Context, results *sweep.Results, options chart.SweepOptions, path string) error {
	figure, err := chart.Sweep(results, options)
	if err != nil {
		return err
	}
	return figure.Save(ctx, path)
}

// checkFigurePath refuses, before any work, a path that a figure cannot be saved to. "" asks for no figure.
func checkFigurePath(path string) error {
	if path == "" {
		return nil
	}
	if err := chart.CheckPath(path); err != nil {
		return err
	}
	return spareTrials(path)
}

// spareTrials keeps a slip of the hand from writing over hours of simulation.
func spareTrials(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if _, err := sweep.Load(path); err == nil {
			return fmt.Errorf("%s holds the trials of a sweep or a stored run, and will not be overwritten: choose another name", path)
		}
	}
	return nil
}
