package plain

import (
	"errors"
	"testing"
)

type named map[string]any

func (named) String() string { return "named" }

func TestText(t *testing.T) {
	self := map[string]any{"n": 1, "none": nil}
	self["self"] = self
	list := []any{errors.New("e"), nil}
	list[1] = list
	quiet := named{}
	quiet["self"] = quiet
	twice := []any{1}
	type box struct{ inner any }
	for want, value := range map[string]any{
		"map[n:1 none:<nil> self:…]": self,
		"[e …]":                      list,
		"&{inner:map[self:…]}":       &box{quiet}, // fmt calls no method of an unexported field
		"[named]":                    []any{quiet},
		"[[1] [1]]":                  []any{twice, twice},
		"<nil>":                      (*box)(nil),
	} {
		if got := Text(value); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
