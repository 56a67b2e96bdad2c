package rules

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The range of a rate or a probability other than 0.
const (
	minWeight = 1e-18
	maxRate   = 1e18
)

const (
	decimalPattern    = `[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?`
	numericPattern    = decimalPattern + `(?:%|/` + decimalPattern + `)?`
	identifierPattern = `[\pL_][\pL\pN\pM_]*`
)

var (
	decimal    = regexp.MustCompile(`^` + decimalPattern + `$`)
	numeric    = regexp.MustCompile(`^` + numericPattern + `$`)
	identifier = regexp.MustCompile(`^` + identifierPattern + `$`)
)

// weight is a probability or a rate: a number, or for a rate the name of one.
type weight struct {
	value float64
	name  string
}

func (w weight) String() string {
	if w.name != "" {
		return w.name
	}
	return formatNumber(w.value)
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func parseProbability(text string) (float64, error) {
	digits, percent := strings.CutSuffix(text, "%")
	p, err := parseNumber(digits)
	if percent {
		p /= 100
	}
	switch {
	case err != nil:
		return 0, err
	case p < 0 || p > 1:
		return 0, fmt.Errorf("probability %s is not from 0 to 1", quote(text))
	case p > 0 && p < minWeight:
		return 0, fmt.Errorf("probability %s is below the limit of %g", quote(text), minWeight)
	}
	return p, nil
}

func parseRates(text string, reversible bool) (forward, back weight, err error) {
	fields := strings.SplitN(text, ",", 3)
	switch {
	case reversible && len(fields) != 2:
		return forward, back, fmt.Errorf("a reversible reaction takes two rates, forward and back, as in rate 2, 0.5; not %s", quote(text))
	case !reversible && len(fields) != 1:
		return forward, back, fmt.Errorf("a one-way reaction takes one rate, with a decimal point, as in rate 0.5; not %s", quote(text))
	}
	var rates [2]weight
	for i, field := range fields {
		if field = strings.TrimSpace(field); identifier.MatchString(field) {
			rates[i].name = field
		} else if rates[i].value, err = parseRate(field); err != nil {
			return forward, back, err
		}
	}
	return rates[0], rates[1], nil
}

// bracketKeys gives the place of each rate that a .crn file can name: forward, or back.
var bracketKeys = map[string]int{"k": 0, "kf": 0, "fw": 0, "kr": 1, "kb": 1, "bw": 1, "rv": 1}

// parseBracketRates reads what stands inside "[k = 1]", "[kf = 1, kr = 2]" or "[1, 2]".
func parseBracketRates(text string, reversible bool) (forward, back weight, err error) {
	fields := strings.SplitN(text, ",", 3)
	rates := make([]string, len(fields))
	for place, field := range fields {
		key, rate, named := strings.Cut(field, "=")
		known := true
		if named {
			place, known = bracketKeys[strings.ToLower(strings.TrimSpace(key))]
		} else {
			rate = field
		}
		if !known || place >= len(rates) || rates[place] != "" || reversible != (len(rates) == 2) {
			return forward, back, fmt.Errorf("cannot read the rate %s: write [k = 0.3], or [kf = 2, kr = 0.5] for a reversible reaction", quote("["+text+"]"))
		}
		rates[place] = rate
	}
	return parseRates(strings.Join(rates, ","), reversible)
}

func parseRate(text string) (float64, error) {
	rate, err := parseNumber(text)
	if err == nil && rate != 0 && !(rate >= minWeight && rate <= maxRate) {
		return 0, fmt.Errorf("rate %s is not allowed: it must be 0, or from %g to %g", quote(text), minWeight, maxRate)
	}
	return rate, err
}

// parseNumber reads a decimal number or a fraction of two.
func parseNumber(text string) (float64, error) {
	terms := [2]float64{1, 1}
	for i, term := range strings.SplitN(text, "/", 2) {
		term = strings.TrimSpace(term)
		var err error
		if terms[i], err = strconv.ParseFloat(term, 64); err != nil || !decimal.MatchString(term) || terms[1] == 0 {
			return 0, fmt.Errorf("%s is not a number: write it as 0.25, 1/4 or 2.5e-1, with a decimal point", quote(strings.TrimSpace(text)))
		}
	}
	return terms[0] / terms[1], nil
}
