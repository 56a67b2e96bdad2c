package countsim

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/census/census/countsim/internal/packed"
	"github.com/census/census/countsim/internal/spec"
	"github.com/census/census/countsim/internal/what/table"
)

// restartWork is set by tests, to bring the restart points closer. Package run explains those.
var restartWork float64

// restartable is what restart points need of a typedPopulation. A stock is a *table.Stock of its states.
type restartable interface {
	stock(keepNumbers bool) (stock any)
	emptyStock() (stock any)
	checkStock(stock any) error
	renew(stock any)
}

func (p *typedPopulation[S]) nodes() []int32 {
	if p.placement == nil {
		return nil
	}
	return p.placement.States
}

func (p *typedPopulation[S]) stock(keepNumbers bool) any {
	return p.states.Stock(p.nodes(), keepNumbers)
}
func (p *typedPopulation[S]) emptyStock() any { return new(table.Stock[S]) }

func (p *typedPopulation[S]) checkStock(stock any) error {
	return stock.(*table.Stock[S]).Check(len(p.nodes()))
}

func (p *typedPopulation[S]) renew(stock any) {
	p.states.Renew(p.model.Rule.rule, stock.(*table.Stock[S]), p.nodes())
}

// restart is called by the run at each restart point.
func (s *Simulation) restart() {
	population := s.run.Typed.(restartable)
	stock := population.stock(s.run.Form() == spec.Reactions)
	population.renew(stock)
	if s.store != nil {
		s.storeCheckpoint(stock)
	}
}

// checkpoint is a simulation at a restart point.
type checkpoint struct {
	snapshots, probes []Snapshot
	// data is all else, and layout a digest of the types that it was packed from.
	data   []byte
	layout string
}

// lasting returns pointers to what a checkpoint's data holds.
func (s *Simulation) lasting(stock any) []any {
	h := &s.history
	return append(s.run.Lasting(), stock, &h.spacing, &h.probeSpacing, &h.probed, &h.sampled, &s.events, &s.disturbances.made, &s.n)
}

func layoutOf(pointers []any) string {
	layout := Release()
	for _, pointer := range pointers {
		layout += packed.Layout(reflect.TypeOf(pointer).Elem())
	}
	return digest([]byte(layout))
}

func (s *Simulation) checkpoint(stock any) checkpoint {
	lasting := s.lasting(stock)
	return checkpoint{slices.Clone(s.history.snapshots), slices.Clone(s.history.probes), packed.Append(nil, lasting...), layoutOf(lasting)}
}

// canResume reports whether this build of census is like the one that made a checkpoint.
func (s *Simulation) canResume(c checkpoint) bool {
	return c.layout == layoutOf(s.lasting(s.run.Typed.(restartable).emptyStock()))
}

// resume takes a new simulation to a checkpoint.
func (s *Simulation) resume(c checkpoint) error {
	population := s.run.Typed.(restartable)
	stock := population.emptyStock()
	if _, err := packed.Read(c.data, s.lasting(stock)...); err != nil {
		return err
	}
	if len(c.snapshots) == 0 || len(s.run.Passed) != len(s.run.Stops) || len(s.disturbances.made) > len(s.disturbances.planned) {
		return errors.New("its checkpoint is of another run")
	}
	if err := population.checkStock(stock); err != nil {
		return err
	}
	if err := s.run.Table.Guard(func() { population.renew(stock) }); err != nil {
		return fmt.Errorf("its states cannot be taken up: %w", err)
	}
	s.history.snapshots, s.history.probes, s.resumed = slices.Clone(c.snapshots), slices.Clone(c.probes), s.run.Time()
	return nil
}
