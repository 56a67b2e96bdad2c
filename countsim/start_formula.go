package countsim

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/census/census/countsim/internal/how/sample/portable"
)

// A formula is a count or a share in a start that uses n or parameters, as in
// A=n/2+x*sqrt(n) or A=x%. It is what lets a sweep vary the start of any protocol.

var (
	formulaToken = regexp.MustCompile(`(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\pL_][\pL\d_]*|\*\*|\S`)
	formulaName  = regexp.MustCompile(`^[\pL_]`)

	formulaFunctions = map[string]func(float64) float64{
		"sqrt": math.Sqrt, "ln": portable.Log, "log2": portable.Log2, "floor": math.Floor, "ceil": math.Ceil,
	}
)

const maxFormulaTokens = 1000

// mapFormulas returns the start with each formula replaced. What it cannot read it leaves to parseStart.
func mapFormulas(start string, replace func(state string, tokens []string) string) string {
	var done strings.Builder
	for {
		at := startEntry.FindStringSubmatchIndex(start)
		if at == nil {
			return done.String() + start
		}
		value := start[at[4]:at[5]]
		if tokens := formulaToken.FindAllString(value, -1); value != "rest" && slices.ContainsFunc(tokens, formulaName.MatchString) {
			value = replace(start[at[2]:at[3]], tokens)
		}
		done.WriteString(start[:at[4]] + value + start[at[5]:at[1]])
		start = start[at[1]:]
	}
}

// allParams returns the protocol's own parameters, and then those that its start brings.
func (d *definition) allParams() []Param {
	params := slices.Clone(d.info.Params)
	mapFormulas(d.start, func(_ string, tokens []string) string {
		for _, token := range tokens {
			known := slices.ContainsFunc(params, func(p Param) bool { return p.Name == token })
			if formulaName.MatchString(token) && token != "n" && formulaFunctions[token] == nil && !known {
				params = append(params, Param{Name: token, Doc: "a number in the start", Min: -math.MaxFloat64})
			}
		}
		return ""
	})
	return params
}

// plainStart works out the formulas of the start for n agents. A count is rounded to the nearest whole number.
func (d *definition) plainStart(n int64) (start string, err error) {
	start = mapFormulas(d.start, func(state string, tokens []string) string {
		f, unit := formula{tokens: tokens, n: n, params: d.params}, ""
		if last := len(tokens) - 1; tokens[last] == "%" {
			f.tokens, unit = tokens[:last], "%"
		}
		value := f.value()
		if unit == "" {
			value = math.Round(value)
		}
		if !(value >= 0) || math.IsInf(value, 0) {
			f.fail(fmt.Errorf("it comes to %v", value))
		}
		if f.err != nil && err == nil {
			err = fmt.Errorf("the start %s=%s: %w", state, strings.Join(tokens, ""), f.err)
		}
		return strconv.FormatFloat(math.Abs(value), 'f', -1, 64) + unit // Abs turns −0 into 0
	})
	return start, err
}

// formula is a recursive descent over the tokens that are still unread. It keeps the first error.
type formula struct {
	tokens []string
	n      int64
	params map[string]float64
	err    error
}

var errFormula = errors.New("write a number, a share, rest, or a formula such as n/2+x*sqrt(n), with + - * / ^, sqrt, ln, log2, floor and ceil")

func (f *formula) fail(err error) float64 {
	if f.err == nil {
		f.err = err
	}
	f.tokens = nil
	return 0
}

func (f *formula) take(token string) bool {
	found := len(f.tokens) > 0 && f.tokens[0] == token
	if found {
		f.tokens = f.tokens[1:]
	}
	return found
}

func (f *formula) value() float64 {
	if len(f.tokens) > maxFormulaTokens {
		return f.fail(fmt.Errorf("a formula may have %d parts at most", maxFormulaTokens))
	}
	value := f.sum()
	if len(f.tokens) > 0 {
		f.fail(errFormula)
	}
	return value
}

func (f *formula) sum() float64 {
	for value := f.product(); ; {
		switch {
		case f.take("+"):
			value += f.product()
		case f.take("-"):
			value -= f.product()
		default:
			return value
		}
	}
}

func (f *formula) product() float64 {
	for value := f.power(); ; {
		switch {
		case f.take("*"):
			value = float64(value * f.power()) // never fused with an addition
		case f.take("/"):
			value /= f.power()
		default:
			return value
		}
	}
}

func (f *formula) power() float64 {
	if f.take("-") {
		return -f.power()
	}
	base := f.operand()
	if f.take("^") || f.take("**") {
		return portable.Pow(base, f.power())
	}
	return base
}

func (f *formula) operand() float64 {
	if f.take("(") {
		value := f.sum()
		if !f.take(")") {
			f.fail(errFormula)
		}
		return value
	}
	if len(f.tokens) == 0 {
		return f.fail(errFormula)
	}
	token := f.tokens[0]
	f.tokens = f.tokens[1:]
	called := len(f.tokens) > 0 && f.tokens[0] == "("
	value, set := f.params[token]
	switch function := formulaFunctions[token]; {
	case called && function != nil:
		return function(f.operand())
	case called || function != nil:
		return f.fail(errFormula)
	case token == "n" && f.n == 0:
		return f.fail(errors.New("it depends on n, so give n too"))
	case token == "n":
		return float64(f.n)
	case set:
		return value
	case formulaName.MatchString(token):
		return f.fail(fmt.Errorf("%[1]s is not a number of agents: if it is a parameter, give it a value, as with --set %[1]s=10, With or nb.Vary", token))
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(token, "_", ""), 64)
	if err != nil {
		return f.fail(errFormula)
	}
	return value
}
