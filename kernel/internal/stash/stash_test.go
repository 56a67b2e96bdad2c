package stash

import (
	"math/big"
	"math/rand/v2"
	"os"
	"reflect"
	"testing"
	"time"
)

// node's fields are exported, as only a notebook's private ones can be stored.
type node struct {
	Name  string
	Next  *node
	Edges map[string][]*node
	Any   any
	When  time.Time
	Count *big.Int
	Do    func()
}

// randomGraph has cycles and shared nodes.
func randomGraph(seed uint64) []*node {
	r := rand.New(rand.NewPCG(seed, 0))
	nodes := make([]*node, 1+r.IntN(6))
	for i := range nodes {
		nodes[i] = &node{Name: string(rune('a' + i)), Any: []any{r.Float64(), "text", nil}[r.IntN(3)], When: time.Unix(r.Int64N(1e9), 0).UTC(), Count: big.NewInt(r.Int64())}
	}
	pick := func() *node { return nodes[r.IntN(len(nodes))] }
	for _, n := range nodes {
		n.Next, n.Edges = pick(), map[string][]*node{"none": nil, "empty": {}, "some": {pick(), pick()}}
	}
	return nodes
}

func TestCopiesAreFaithful(t *testing.T) {
	for seed := range uint64(100) {
		nodes := randomGraph(seed)
		first := nodes[0]
		data, entangled, ok := Encode([]any{&nodes, &first}, 1<<20)
		if !ok || !entangled {
			t.Fatalf("seed %d: stored %t, entangled %t", seed, ok, entangled)
		}
		var copies []*node
		var firstCopy *node
		if err := Decode(data, []any{&copies, &firstCopy}); err != nil || !reflect.DeepEqual(nodes, copies) || firstCopy != copies[0] {
			t.Fatalf("seed %d: the copy differs: %v", seed, err)
		}
		if Decode(data[:len(data)/2], []any{&copies, &firstCopy}) == nil {
			t.Fatalf("seed %d: half the data was accepted", seed)
		}
	}
}

func TestWhatCannotBeCopiedIsRefused(t *testing.T) {
	all := []int{1, 2, 3}
	for name, variables := range map[string][]any{
		"a function":           {&node{Do: func() {}}},
		"a channel":            {new(make(chan int))},
		"a file":               {&os.Stdin},
		"an unknown type":      {new(any(node{}))},
		"overlapping slices":   {&all, new(all[1:])},
		"a pointer inside":     {&all, new(&all[2])},
		"more than is allowed": {new(make([]byte, 2000))},
	} {
		if _, _, ok := Encode(variables, 1000); ok {
			t.Errorf("%s was stored", name)
		}
	}
}

func TestDigestsTellValuesApart(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(100) {
		for _, build := range []func() any{
			func() any { return randomGraph(seed) },
			func() any { return rand.New(rand.NewPCG(seed, 1)) },
		} {
			sum := Digest(build())
			if seen[sum] || sum != Digest(build()) {
				t.Fatalf("seed %d: the digest of a %T is not its own", seed, build())
			}
			seen[sum] = true
		}
	}
}
