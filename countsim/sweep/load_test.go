package sweep

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/census/census/countsim"
	"github.com/census/census/protocols"
)

// fixture was written by release 0.1.0. It is never made again: every later release must read it.
const fixture = "testdata/format1.csv"

func loadText(t *testing.T, text string) (*Results, error) {
	return Load(overwrite(t, filepath.Join(t.TempDir(), "saved.csv"), text))
}

// resave writes a file again with another separator, changing the cells below the header.
func resave(t *testing.T, text string, separator rune, change func(column, cell string) string) string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, cells := range rows[1:] {
		for i := range cells {
			cells[i] = change(rows[0][i], cells[i])
		}
	}
	var saved strings.Builder
	writer := csv.NewWriter(&saved)
	writer.Comma, writer.UseCRLF = separator, true
	if err := writer.WriteAll(rows); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

var decimalCell = regexp.MustCompile(`^\d+\.\d+$`)

func german(column, cell string) string {
	switch {
	case decimalCell.MatchString(cell):
		return strings.Replace(cell, ".", ",", 1)
	case column == "n" && cell == "1000000000":
		return "1,00E+09"
	case column == "n" && cell == "1000":
		return "1.000"
	}
	return strings.NewReplacer("TRUE", "WAHR", "FALSE", "FALSCH").Replace(cell)
}

func TestFormat1StillOpens(t *testing.T) {
	results, err := Load(fixture)
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	for _, curve := range results.Curves() {
		labels = append(labels, curve.Label)
	}
	want := []string{"approximate-majority from A=51%,B=rest", "bcer-leader until leader", "bcer-majority C=16 c=1", "broadcast", "mnrs"}
	if !slices.Equal(labels, want) {
		t.Errorf("got curves %q", labels)
	}
	rows, _ := csv.NewReader(strings.NewReader(contents(t, fixture))).ReadAll()
	if len(results.Trials) != len(rows)-1 {
		t.Fatalf("got %d trials", len(results.Trials))
	}
	for i, trial := range results.Trials {
		if trial.Seed != trial.derivedSeed() {
			t.Errorf("the seed of %+v is derived differently now, so its file could not grow", trial)
		}
		for j, name := range rows[0] {
			if got := columnCalled(name).write(&trial); got != rows[i+1][j] || trial.notes != nil {
				t.Errorf("row %d has %s %q, want %q", i+1, name, got, rows[i+1][j])
			}
		}
	}
}

// However a catalogue protocol is written, its fingerprint must stay that of release 0.1.0, which wrote this file.
func TestAnEarlierReleasesFileStillGrows(t *testing.T) {
	stored, err := os.ReadFile("testdata/catalogue-0.1.0.csv")
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "trials.csv")
	if err := os.WriteFile(file, stored, 0o600); err != nil {
		t.Fatal(err)
	}
	before, err := Load(file)
	if err != nil {
		t.Fatal(err)
	}
	plan := Plan{Sizes: []int64{101, 200}, Trials: 2, Seed: 1, File: file}
	for _, curve := range before.Curves() {
		p, err := protocols.Lookup(curve.Label)
		if err != nil {
			t.Fatal(err)
		}
		plan.Protocols = append(plan.Protocols, p)
	}
	after, err := Run(t.Context(), plan)
	if err != nil {
		t.Fatal(err)
	}
	added := func(trial Trial) bool { return trial.Number == 2 }
	if len(after.Trials) != 60 || !reflect.DeepEqual(slices.DeleteFunc(after.Trials, added), before.Trials) {
		t.Error("the file did not keep its 30 trials and gain 30")
	}
}

func TestLoadsWhatSpreadsheetsSave(t *testing.T) {
	clean := contents(t, fixture)
	want, _ := Load(fixture)
	header, body, _ := strings.Cut(clean, "\n")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(resave(t, clean, '\t', german))
	for name, text := range map[string]string{
		"German":           "\ufeffsep=;\r\n" + resave(t, clean, ';', german) + ";;;\r\n",
		"UTF-16 with tabs": utf16,
		"quoted commas":    resave(t, clean, ',', german),
		"title":            "Trials of each protocol,,\n\n" + strings.ToUpper(header[:30]) + header[30:] + "\n" + body,
		"no last newline":  strings.TrimSpace(clean),
		"joined to itself": clean + clean,
		"scientific": resave(t, clean, ',', func(column, cell string) string {
			if value, _ := strconv.ParseFloat(cell, 64); column == "seed" || column == "n" {
				return strconv.FormatFloat(value, 'E', 2, 64)
			}
			return cell
		}),
		"R": resave(t, clean, ',', func(_, cell string) string {
			return strings.NewReplacer("1000000000", "1e+09").Replace(cell) + map[bool]string{true: "NA"}[cell == ""]
		}),
	} {
		if got, err := loadText(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	clean := contents(t, fixture)
	const short = "protocol,n,trial,seed,exact,time,stop,output\n"
	for message, text := range map[string]string{
		`no column "stop"`:            strings.Replace(clean, "stop", "halt", 1),
		`two columns called "n"`:      strings.Replace(clean, "release", "n", 1),
		`line 2: its format is "2"`:   strings.Replace(clean, ",1\n", ",2\n", 1),
		"a spreadsheet has rounded":   strings.Replace(clean, ",1000000000,", ",1.1E+09,", 1),
		"not a whole trial":           clean + "Total,,,,,99\n",
		"lines 2 and 3 are both":      short + "p,10,1,5,true,2,silent,A\np,10,1,6,true,3,silent,A\n",
		"look for a decimal comma":    short + "p,10,1,5,true,2,5,silent,A\n",
		`its time is "NaN"`:           short + "p,10,1,5,true,NaN,silent,A\n",
		"its time is missing":         short + "p,10,1,5,true,,silent,A\n",
		`its stop is "interrupted"`:   short + "p,10,1,5,true,2,interrupted,A\n",
		"no number in the file shows": strings.ReplaceAll(short+"p,10,1,5,true,19.566,silent,A\n", ",", ";"),
		"may have misread":            strings.ReplaceAll(short+"p,10,1,5,true,195.661.234,silent,A\np,10,2,6,true,7.25,silent,A\n", ",", ";"),
		"save the file as UTF-8":      short + "caf\xe9,10,1,5,true,2,silent,A\n",
	} {
		_, err := loadText(t, text)
		wantError(t, err, message)
	}
}

func TestResavedFileGrowsAndKeepsNotes(t *testing.T) {
	plan := smallPlan(t)
	plan.Seed, plan.MaxTime = math.MaxUint64, 1000.0/3
	mustRun(t, plan)
	saved := resave(t, contents(t, plan.File), ';', func(column, cell string) string {
		if value, err := strconv.ParseFloat(cell, 64); err == nil && !strings.Contains(cell, "_") {
			cell = strconv.FormatFloat(value, 'G', 11, 64)
		}
		return german(column, cell)
	})
	saved = strings.Replace(strings.Replace(saved, ";1\r\n", ";1;odd one\r\n", 1), "format", "format;remark", 1)
	overwrite(t, plan.File, saved)
	if _, progress := mustRun(t, plan); progress.Stored != 6 || contents(t, plan.File) != saved {
		t.Errorf("a sweep with nothing to do changed the file, or did not know it: %+v", progress)
	}
	plan.Trials++
	overwrite(t, plan.File, "My title\n"+saved)
	_, err := Run(t.Context(), plan)
	wantError(t, err, "text above its header")
	overwrite(t, plan.File, saved)
	if _, progress := mustRun(t, plan); progress.Stored != 6 || !strings.Contains(contents(t, plan.File), ",odd one,1\n") {
		t.Errorf("after %+v the file is\n%s", progress, contents(t, plan.File))
	}
}

func TestTextSurvivesAndIsNeverAFormula(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "500", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	formula := regexp.MustCompile(`^[\s"]*[=+@-]`)
	rapid.Check(t, func(t *rapid.T) {
		text := oneLine(rapid.StringOf(rapid.RuneFrom([]rune("=+-@';,\" \t\n1aé"))).Draw(t, "text"))
		trial := Trial{Protocol: "p", Label: "p", N: 2, Stop: countsim.Silent, TimeUnit: countsim.ParallelTime, Output: text}
		columns := columnsFor(nil)
		data := appendTrial(appendHeader(nil, columns), columns, &trial)
		if got, _, err := parseFile(data); err != nil || !reflect.DeepEqual(got, []Trial{trial}) {
			t.Fatalf("%s was read as %+v, %v", data, got, err)
		}
		rows, _ := csv.NewReader(strings.NewReader(string(data))).ReadAll()
		for _, cell := range append(rows[1], strings.Split(string(data), ";")...) {
			if formula.MatchString(cell) && !negativeNumber.MatchString(cell) {
				t.Fatalf("%s has the formula %s", data, cell)
			}
		}
	})
}

func FuzzParseFile(f *testing.F) {
	f.Add("protocol;n;trial;seed;exact;time;stop;output;params;passed_x\np;1E+03;1;5;WAHR;2,5;silent;'=A;c=1;1.234,5\n")
	f.Fuzz(func(t *testing.T, text string) {
		trials, _, err := parseFile(withoutTornRow([]byte(text)))
		if err != nil {
			return
		}
		if table := (&Results{trials}).TimeTable(); len(table.Rows) > len(trials) {
			t.Errorf("%d trials gave\n%v", len(trials), table)
		}
	})
}
