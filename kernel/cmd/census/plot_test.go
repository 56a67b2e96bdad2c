package main

import "testing"

func (s *shell) refuses(line, want string) {
	s.Helper()
	p := s.start(line)
	if _ = p.Wait(); p.ProcessState.Success() {
		s.Errorf("%s succeeded", line)
	}
	s.has(p.stderr.String(), want)
}

func TestPlotDrawsAShareAgainstAParameter(t *testing.T) {
	s := newShell(t)
	s.ok("census sweep approximate-majority --n 100 --init A=x%,B=rest --set x=10,90 --trials 4 --out bias.csv")
	s.ok("census plot bias.csv --against x --share A --out data.csv --xlabel", "bias $x_0$", "--ylabel", "wins")
	s.has(s.read("data.csv"), ",bias x₀,wins,", ",curve,10,0,", ",curve,90,1,")
	s.ok("census plot bias.csv --against x --yrange 0, --legend none --out figure.tex --title", `$\Theta(n)$`)
	s.has(s.read("figure.tex"), `\(\Theta (n)\)`, "ymin=0,")
	for flags, want := range map[string]string{
		"--by phase": "for a stored run", "--yrange 1": "two numbers", "--title $\\foo$": `\foo`,
		"--table times --logy": "not for a table", "--recovery": "disturbed", "--share C": `not "C"`,
	} {
		s.refuses("census plot bias.csv --out x.tex "+flags, want)
	}
}

func TestPlotDrawsAStoredRun(t *testing.T) {
	s := newShell(t)
	s.ok("census run bcer-majority --n 100 --max-time 3000 --out kept.run")
	s.ok("census plot kept.run --by phase --normalized --between ,2500 --out data.csv")
	s.has(s.read("data.csv"), "share of agents by phase", "\n0,line,0,1,", "\n1,line,")
	for _, flags := range []string{"--by step --heatmap", "--by step --histogram", "--portrait A,B"} {
		s.ok("census plot kept.run --out x.pdf " + flags)
	}
	for flags, want := range map[string]string{
		"--out x.pdf --sqrt": "for a sweep", "--out x.pdf --by colour": "phase", "--table times": "for a sweep", "--out kept.run": "not be overwritten",
	} {
		s.refuses("census plot kept.run "+flags, want)
	}
}
