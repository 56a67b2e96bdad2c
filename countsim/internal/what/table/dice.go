package table

// MaxOutcomes bounds the ways in which one meeting of a random rule may turn out.
const MaxOutcomes = 4096

// Dice lists the outcomes of a random rule by running it once for every
// sequence of answers, like an odometer.
type Dice struct {
	path   []throw
	depth  int
	chance float64
}

type throw struct{ answer, following int } // following is 0 after the last possible answer

// Throw returns this run's answer among sides possible ones.
func (d *Dice) Throw(sides int, chance func(side int) float64) int {
	possibleFrom := func(side int) int {
		for ; side < sides; side++ {
			if chance(side) > 0 {
				return side
			}
		}
		return 0
	}
	if d.depth == len(d.path) {
		if d.depth == MaxOutcomes {
			Fail("it throws the dice more than %d times", MaxOutcomes)
		}
		d.path = append(d.path, throw{answer: possibleFrom(0)})
	}
	t := &d.path[d.depth]
	t.following = possibleFrom(t.answer + 1)
	d.depth++
	d.chance *= chance(t.answer)
	return t.answer
}

// outcomes appends the distinct results of try to out, with their probabilities.
func (d *Dice) outcomes(out []Outcome, try func() (a, b int32)) []Outcome {
	d.path = d.path[:0]
	for range MaxOutcomes {
		d.depth, d.chance = 0, 1
		a, b := try()
		out = merge(out, Outcome{a, b, d.chance})
		for len(d.path) > 0 && d.path[len(d.path)-1].following == 0 {
			d.path = d.path[:len(d.path)-1]
		}
		if len(d.path) == 0 {
			return out
		}
		last := &d.path[len(d.path)-1]
		last.answer = last.following
	}
	Fail("it can turn out in more than %d ways", MaxOutcomes)
	return nil
}

func merge(out []Outcome, o Outcome) []Outcome {
	for i := range out {
		if out[i].A == o.A && out[i].B == o.B {
			out[i].Chance += o.Chance
			return out
		}
	}
	return append(out, o)
}
